//! The base of Python's `BitString` and `Population`. `_reference/packed.py` has the same methods.

use std::hash::{DefaultHasher, Hasher};
use std::sync::{Mutex, OnceLock, PoisonError};

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyIndexError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList, PyTuple, PyType};

use super::arrays::{Object, Plain, integers, wrong_array};
use super::scores::Scalar;
use crate::error::{require, require_size};
use crate::vector::Path;
use crate::{BitString, Genome, Population};

/// From this many words on, work on a population lets other Python threads run.
const LARGE: usize = 1 << 13;

/// The public subclasses. The lock is only ever held together with the interpreter's.
static CLASSES: Mutex<Option<[Py<PyType>; 2]>> = Mutex::new(None);

#[derive(PartialEq)]
pub enum Content {
    One(BitString),
    Many(Population),
}
use Content::{Many, One};

impl Content {
    pub fn size(&self) -> usize {
        match self {
            One(x) => x.size(),
            Many(rows) => rows.size(),
        }
    }

    pub fn words(&self) -> &[u64] {
        match self {
            One(x) => x.words(),
            Many(rows) => rows.words(),
        }
    }

    /// A string if `is_one`, and else rows.
    pub fn of_words(n: usize, words: Vec<u64>, is_one: bool) -> Self {
        if is_one {
            One(BitString::from_words(n, words))
        } else {
            Many(Population::from_words(n, words))
        }
    }

    pub fn into_python(self, py: Python<'_>) -> PyResult<Object<'_>> {
        let index = usize::from(matches!(self, Many(_)));
        let classes = CLASSES.lock().unwrap_or_else(PoisonError::into_inner);
        let class = classes.as_ref().map(|classes| classes[index].bind(py).clone());
        drop(classes);
        let class = class.ok_or_else(|| PyTypeError::new_err("import fastga_rs first"))?;
        // SAFETY: `adopt` checked that the class derives from `Packed`, whose `tp_new` it inherits.
        let object = unsafe {
            let slot = pyo3::ffi::PyType_GetSlot(class.as_type_ptr(), pyo3::ffi::Py_tp_new);
            let new = std::mem::transmute::<*mut std::ffi::c_void, pyo3::ffi::newfunc>(slot);
            let made = new(class.as_type_ptr(), PyTuple::empty(py).as_ptr(), std::ptr::null_mut());
            Bound::from_owned_ptr_or_err(py, made)?
        };
        object.cast::<Packed>()?.get().fill(self)?;
        Ok(object)
    }
}

/// Shows `work` one integer, a list or a tuple of them, or a plain array of int64.
#[inline(always)]
pub fn with_places<R>(given: &Object<'_>, work: impl FnOnce(&[i64]) -> R) -> Option<R> {
    let integer =
        |own: &Object<'_>| if let Scalar::Int(own) = Scalar::of(own)? { Some(own) } else { None };
    let (one, many): ([i64; 1], Vec<i64>);
    Some(work(if let Some(array) = Plain::of(given) {
        array.cells().filter(|_| array.shape().len() == 1)?
    } else if given.is_exact_instance_of::<PyList>() || given.is_exact_instance_of::<PyTuple>() {
        many = given.try_iter().ok()?.map(|own| integer(&own.ok()?)).collect::<Option<_>>()?;
        &many
    } else {
        one = [integer(given)?];
        &one
    }))
}

/// Runs `work`, without the interpreter if it is on many words.
pub fn if_large_detached<R: Send>(
    py: Python<'_>,
    words: usize,
    work: &(dyn Fn() -> R + Sync),
) -> R {
    if words >= LARGE { py.detach(work) } else { work() }
}

/// It is filled after `__new__`, because unpickling and subclasses need that.
#[pyclass(frozen, subclass, module = "fastga_rs._native")]
pub struct Packed(OnceLock<Content>);

impl Packed {
    pub fn content(&self) -> PyResult<&Content> {
        self.0.get().ok_or_else(|| PyValueError::new_err("call __init__ before anything else"))
    }

    fn fill(&self, content: Content) -> PyResult<()> {
        self.0.set(content).map_err(|_| PyTypeError::new_err("packed bits cannot change"))
    }

    pub fn rows(&self) -> PyResult<&Population> {
        match self.content()? {
            Many(rows) => Ok(rows),
            One(_) => Err(PyTypeError::new_err("this needs a Population")),
        }
    }
}

/// Both contents if the sizes fit. If not, Python raises the error that it shares with the twin.
fn matched<'a>(
    a: &'a Bound<'_, Packed>,
    b: &'a Bound<'_, Packed>,
) -> PyResult<(&'a Content, &'a Content)> {
    let (left, right) = (a.get().content()?, b.get().content()?);
    let fits = left.size() == right.size()
        && !matches!((left, right), (Many(a), Many(b)) if a.len() != b.len());
    if !fits {
        a.call_method1("_require_match", (b,))?;
    }
    require(fits, "the sizes must be equal")?;
    Ok((left, right))
}

macro_rules! operate {
    ($a:ident $operator:tt $b:ident) => {
        match matched($a, $b)? {
            (One(a), One(b)) => One(a $operator b),
            (Many(a), Many(b)) => Many(a $operator b),
            (Many(a), One(b)) | (One(b), Many(a)) => Many(a $operator b),
        }
        .into_python($a.py())
    };
}

#[pymethods]
impl Packed {
    #[new]
    #[pyo3(signature = (*_arguments, **_keywords))]
    fn new(_arguments: &Bound<'_, PyTuple>, _keywords: Option<&Bound<'_, PyDict>>) -> Self {
        Self(OnceLock::new())
    }

    #[staticmethod]
    fn _adopt(one: Bound<'_, PyType>, many: Bound<'_, PyType>) -> PyResult<()> {
        require(one.is_subclass_of::<Self>()? && many.is_subclass_of::<Self>()?, "not subclasses")?;
        let classes = [one.unbind(), many.unbind()];
        let _old = CLASSES.lock().unwrap_or_else(PoisonError::into_inner).replace(classes);
        Ok(())
    }

    /// Fills it from an array with `ndim` axes. Returns false unless that is of bools and plain.
    fn _pack(&self, array: &Object<'_>, ndim: usize) -> PyResult<bool> {
        let plain = Plain::of(array).filter(|a| a.kind == b'b' && a.shape().len() == ndim);
        let content = match plain.map(|array| (array.shape(), array.cells())) {
            Some((&[n], Some(bytes))) if require_size(n).is_ok() => {
                One(BitString::from_bytes(bytes))
            }
            Some((&[_, n], Some(bytes))) if n > 0 => Many(Population::from_bytes(n, bytes)?),
            _ => return Ok(false),
        };
        self.fill(content).map(|()| true)
    }

    /// Fills it from the bytes of little-endian words.
    fn _load(&self, n: usize, bytes: &[u8], ndim: usize) -> PyResult<()> {
        require_size(n)?;
        let (rows, rest) = (bytes.len() / (8 * n.div_ceil(64)), bytes.len() % (8 * n.div_ceil(64)));
        require(rest == 0 && (ndim == 2 || rows == 1), "the bytes are not whole rows")?;
        let words = bytes.as_chunks().0.iter().map(|&eight| u64::from_le_bytes(eight)).collect();
        self.fill(Content::of_words(n, words, ndim == 1))
    }

    fn _dump<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let words = self.content()?.words();
        PyBytes::new_with(py, 8 * words.len(), |bytes| {
            let eights = bytes.as_chunks_mut().0.iter_mut();
            eights.zip(words).for_each(|(eight, word)| *eight = word.to_le_bytes());
            Ok(())
        })
    }

    fn _unpack(&self, out: &Object<'_>) -> PyResult<()> {
        let (content, path) = (self.content()?, Path::best());
        let (n, rows) = (content.size(), content.words().chunks(content.size().div_ceil(64)));
        // SAFETY: it is the only slice of an array here, since `content` owns its words.
        let bytes = Plain::of(out).and_then(|out| unsafe { out.memory_mut::<u8>() });
        let bytes = bytes.filter(|bytes| bytes.len() == n * rows.len()).ok_or_else(wrong_array)?;
        rows.zip(bytes.chunks_mut(n)).for_each(|(row, bytes)| path.unpack(row, bytes));
        Ok(())
    }

    /// The number of bits in a string.
    #[getter]
    fn n(&self) -> PyResult<usize> {
        Ok(self.content()?.size())
    }

    fn __len__(&self) -> PyResult<usize> {
        Ok(match self.content()? {
            One(x) => x.size(),
            Many(rows) => rows.len(),
        })
    }

    fn __getitem__<'py>(&self, index: &Object<'py>) -> PyResult<Object<'py>> {
        let (py, length) = (index.py(), self.__len__()? as isize);
        let given = match index.extract::<isize>() {
            Err(error) if error.is_instance_of::<PyTypeError>(py) => return Err(error),
            given => given.unwrap_or(length),
        };
        let place = (given + if given < 0 { length } else { 0 }) as usize;
        let kind = match self.content()? {
            One(x) if place < x.size() => return x.get(place).into_bound_py_any(py),
            One(_) => "BitString",
            Many(rows) => match rows.get(place) {
                Some(x) => return One(x).into_python(py),
                None => "Population",
            },
        };
        Err(PyIndexError::new_err(format!("index {index} is outside a {kind} of length {length}")))
    }

    /// The rows at `indices`, or None unless those are plain integers within the range.
    fn _select<'py>(&self, indices: &Object<'py>) -> PyResult<Option<Object<'py>>> {
        let rows = self.rows()?;
        let selected =
            with_places(indices, |own| rows.select(own.iter().map(|&place| place as usize)).ok());
        selected.flatten().map(|rows| Many(rows).into_python(indices.py())).transpose()
    }

    fn _flipped<'py>(&self, positions: &Object<'py>) -> PyResult<Option<Object<'py>>> {
        let One(x) = self.content()? else { return Ok(None) };
        let flipped =
            with_places(positions, |own| x.flipped(own.iter().map(|&place| place as usize)).ok());
        flipped.flatten().map(|x| One(x).into_python(positions.py())).transpose()
    }

    fn _replaced<'py>(&self, py: Python<'py>, index: usize, x: &Self) -> PyResult<Object<'py>> {
        let (mut rows, One(x)) = (self.rows()?.clone(), x.content()?) else {
            return Err(wrong_array());
        };
        rows.set(index, x)?;
        Many(rows).into_python(py)
    }

    fn _column_sums<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        Ok(integers(py, &self.rows()?.column_sums()))
    }

    /// Fills it with the rows of all `parts`.
    fn _join(&self, n: usize, parts: &Object<'_>) -> PyResult<()> {
        let mut joined = Population::zeros(n, 0)?;
        for part in parts.try_iter()? {
            match part?.cast::<Self>()?.get().content()? {
                One(x) => joined.push(x)?,
                Many(rows) => joined.append(rows)?,
            }
        }
        self.fill(Many(joined))
    }

    /// The number of bits that are set; for a `Population`, an array with that of each row.
    fn count_ones<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        match self.content()? {
            One(x) => x.count_ones().into_bound_py_any(py),
            Many(rows) => Ok(integers(py, &rows.count_ones())),
        }
    }

    fn _distance<'py>(slf: &Bound<'py, Self>, other: &Bound<'_, Self>) -> PyResult<Object<'py>> {
        let distances = match matched(slf, other)? {
            (One(a), One(b)) => return a.distance(b)?.into_bound_py_any(slf.py()),
            (Many(a), Many(b)) => a.distances(b)?,
            (Many(a), One(b)) | (One(b), Many(a)) => a.distances_to(b)?,
        };
        Ok(integers(slf.py(), &distances))
    }

    fn __xor__<'py>(slf: &Bound<'py, Self>, other: &Bound<'_, Self>) -> PyResult<Object<'py>> {
        operate!(slf ^ other)
    }

    fn __and__<'py>(slf: &Bound<'py, Self>, other: &Bound<'_, Self>) -> PyResult<Object<'py>> {
        operate!(slf & other)
    }

    fn __or__<'py>(slf: &Bound<'py, Self>, other: &Bound<'_, Self>) -> PyResult<Object<'py>> {
        operate!(slf | other)
    }

    fn __invert__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        match self.content()? {
            One(x) => One(!x),
            Many(rows) => Many(!rows),
        }
        .into_python(py)
    }

    fn __eq__(&self, other: &Bound<'_, Self>) -> PyResult<bool> {
        Ok(self.content()? == other.get().content()?)
    }

    fn __hash__(&self) -> PyResult<u64> {
        let mut hasher = DefaultHasher::new();
        self.content()?.words().iter().for_each(|&word| hasher.write_u64(word));
        Ok(hasher.finish())
    }
}
