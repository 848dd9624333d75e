//! Arrays that numba's runtime owns, made through its table of functions (`nrt_external.h`).

use std::cell::Cell;
use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::OnceLock;

use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

/// Small arrays are cut from a block of this many words, which saves each an allocation. One that is
/// kept keeps its whole block.
const BLOCK: usize = 512;
pub const SMALL: usize = 64;

type Owner = *mut c_void;

#[repr(C)]
#[derive(Clone, Copy)]
struct Runtime {
    allocate: unsafe extern "C" fn(usize) -> Owner,
    _allocate_external: usize,
    manage_memory: unsafe extern "C" fn(*mut c_void, unsafe extern "C" fn(*mut c_void)) -> Owner,
    acquire: unsafe extern "C" fn(Owner),
    release: unsafe extern "C" fn(Owner),
    get_data: unsafe extern "C" fn(Owner) -> *mut u64,
}

static RUNTIME: OnceLock<Runtime> = OnceLock::new();

/// # Safety
/// `table` must be the address of numba's `NRT_api_functions`.
pub unsafe fn connect(table: usize) {
    RUNTIME.get_or_init(|| unsafe { *(table as *const Runtime) });
}

fn no_memory() -> PyErr {
    PyMemoryError::new_err("there is no memory for an array of this size")
}

/// An array of 8-byte elements, with one reference to its owner if it has one.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Array {
    owner: Owner,
    data: *mut u64,
    len: usize,
}

/// What is left of this thread's block.
struct Rest(Cell<Array>);

impl Rest {
    /// It has room for any small array.
    #[inline(always)]
    fn block(&self) -> PyResult<Array> {
        if self.0.get().len < SMALL {
            std::hint::cold_path();
            self.0.replace(Array::allocated(BLOCK)?).release();
        }
        Ok(self.0.get())
    }
}

impl Drop for Rest {
    fn drop(&mut self) {
        self.0.get().release();
    }
}

impl Array {
    fn allocated(len: usize) -> PyResult<Self> {
        let (runtime, bytes) = RUNTIME
            .get()
            .zip(len.checked_mul(8).filter(|&own| own < 1 << 48))
            .ok_or_else(no_memory)?;
        // SAFETY: the table is numba's, and an owner that is not null has data.
        unsafe {
            let owner = Some((runtime.allocate)(bytes))
                .filter(|own| !own.is_null())
                .ok_or_else(no_memory)?;
            Ok(Self { owner, data: (runtime.get_data)(owner), len })
        }
    }

    fn release(self) {
        if let Some(runtime) = RUNTIME.get().filter(|_| !self.owner.is_null()) {
            // SAFETY: the array holds one reference.
            unsafe { (runtime.release)(self.owner) }
        }
    }

    /// `fill` gets room for `len` elements, and returns how many of them it has used.
    #[inline(always)]
    pub fn new<T: Word>(
        len: usize,
        fill: impl FnOnce(&mut [T]) -> PyResult<usize>,
    ) -> PyResult<Self> {
        thread_local!(static REST: Rest = const { Rest(Cell::new(Array { owner: null_mut(), data: null_mut(), len: 0 })) });
        let room = if len > SMALL { Self::allocated(len)? } else { REST.with(Rest::block)? };
        // SAFETY: nothing else has this part of a block, and any bits are a `Word`.
        let used = fill(unsafe { std::slice::from_raw_parts_mut(room.data.cast(), len) });
        if len > SMALL {
            return used
                .map(|used| Self { len: used.min(len), ..room })
                .inspect_err(|_| room.release());
        }
        let used = used?.min(len);
        // An empty array needs no owner, which saves two atomic steps.
        if used == 0 {
            return Ok(Self { owner: null_mut(), len: 0, ..room });
        }
        // SAFETY: the block is alive, and has at least `used` words left.
        let data = unsafe {
            (RUNTIME.get().ok_or_else(no_memory)?.acquire)(room.owner);
            room.data.add(used)
        };
        REST.with(|Rest(rest)| rest.set(Self { data, len: room.len - used, ..room }));
        Ok(Self { len: used, ..room })
    }

    /// `fill` must not run Python code, which might ask for an array too.
    #[inline(always)]
    pub fn filled<T: Word>(
        len: usize,
        fill: impl FnOnce(&mut [T]) -> Result<(), crate::Error>,
    ) -> PyResult<Self> {
        Self::new(len, |own| Ok(fill(own).map(|()| len)?))
    }

    pub fn of_places(places: &[usize]) -> PyResult<Self> {
        Self::filled(places.len(), |own| {
            own.iter_mut().zip(places).for_each(|(own, &place)| *own = place as i64);
            Ok(())
        })
    }

    /// The first word of `value`, which is dropped with the last reference.
    pub fn owning<T>(value: T) -> PyResult<Self> {
        unsafe extern "C" fn drop_box<T>(data: *mut c_void) {
            // SAFETY: numba passes the pointer from below, once.
            drop(unsafe { Box::from_raw(data.cast::<T>()) });
        }
        let (runtime, data) =
            (RUNTIME.get().ok_or_else(no_memory)?, Box::into_raw(Box::new(value)));
        // SAFETY: the table is numba's.
        let owner = unsafe { (runtime.manage_memory)(data.cast(), drop_box::<T>) };
        if owner.is_null() {
            Err(no_memory())
        } else {
            Ok(Self { owner, data: data.cast(), len: 1 })
        }
    }
}

/// A number of 8 bytes.
pub trait Word: Copy {}
impl Word for u64 {}
impl Word for i64 {}
impl Word for f64 {}

/// A contiguous array that numba lends for one call.
#[repr(C)]
pub struct Lent<T> {
    pub data: *mut T,
    len: usize,
}

impl<T> std::ops::Deref for Lent<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: `_numba/foreign.py` passes the data and the size of a contiguous array.
        if self.len == 0 { &[] } else { unsafe { std::slice::from_raw_parts(self.data, self.len) } }
    }
}
