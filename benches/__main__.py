import argparse
from pathlib import Path


def main():
    # Imported here, so that worker processes do not load every peer.
    from . import (
        black_box,
        built_in,
        callables,
        compiling,
        constraints,
        fallback,
        quality,
        report,
        scale,
        scripting,
        small_calls,
        variables,
    )

    suites = [
        fallback.fallback,
        built_in.mutator,
        built_in.functions,
        built_in.files,
        built_in.threads,
        built_in.sweeps,
        built_in.algorithms,
        callables.python_functions,
        callables.compiled_and_parallel,
        small_calls.small_calls,
        scripting.loop,
        scripting.generations,
        scripting.compiled_scripts,
        scripting.script_on_sat,
        scripting.nsga2,
        variables.spaces,
        variables.selector,
        constraints.constrained,
        compiling.compiled_jobs,
        compiling.compiled_sensors,
        compiling.compiled_scale,
        compiling.compiled_islands,
        black_box.pbo,
        black_box.beside_the_default,
        black_box.noise,
        black_box.own_cost,
        scale.many_runs,
        scale.theory,
        scale.memory,
        scale.loading,
        scale.dense_qubo,
        scale.largest,
        scale.imports,
        scale.interrupts,
        quality.some_instances,
        quality.hard_instances,
        quality.families,
        quality.encoded_jobs,
        quality.all_instances,
        quality.kicks,
        quality.islands,
    ]
    on_files = (
        built_in.files,
        built_in.sweeps,
        built_in.algorithms,
        scripting.generations,
        compiling.compiled_jobs,
        compiling.compiled_islands,
        scripting.compiled_scripts,
    )
    by_name = {suite.__name__: suite for suite in suites}
    parser = argparse.ArgumentParser(prog="make bench ARGS=", description="Runs the benchmarks.")
    parser.add_argument("--only", nargs="+", choices=by_name, help="default: all")
    parser.add_argument(
        "--instances",
        type=Path,
        default=Path("../shared/instances"),
        help="the public instance files, with index.csv; the hard ones lie beside it in hard/",
    )
    parser.add_argument("--out", type=Path, default=Path("out/bench"))
    options = parser.parse_args()

    parts = {}
    for suite in map(by_name.get, options.only) if options.only else suites:
        needs_files = suite in on_files or suite.__module__ == quality.__name__
        if needs_files and not options.instances.exists():
            print(f"Skipped {suite.__name__}: there is no {options.instances}; see --instances.")
            continue
        print(report.heading(suite.__name__))
        for row in suite(options.instances):
            print(report.line(row), flush=True)
            parts.setdefault(suite.__name__, []).append(row)
        # After each part, so that a failure loses none of the earlier ones.
        report.write(parts, options.out)


if __name__ == "__main__":
    main()
