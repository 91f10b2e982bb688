"""One stage of one case, as a Snakemake rule runs it: python -m finsweep.workflow.stage ...

There are three of these jobs to a case, so each imports only what its stage needs.
"""

import argparse
import os
import sys
from dataclasses import replace
from pathlib import Path

from finsweep.errors import InputError
from finsweep.results.folder import STAGES, Folder
from finsweep.runner.locks import Lock, is_wanted
from finsweep.runner.supervisor import supervise
from finsweep.system import disk
from finsweep.system import startup as startup


def run_case_stage(stage: str, folder: Folder, case: str, ranks: int | None) -> None:
    design = folder.design(case)
    if ranks:
        design = replace(design, solver=replace(design.solver, ranks=ranks))
    path = folder.case(case).absolute()
    path.mkdir(parents=True, exist_ok=True)
    for leftover in path.glob(".*.partial"):
        leftover.unlink()
    if stage == "mesh":
        from finsweep.solve.stages import mesh_case

        mesh_case(design, path)
    elif stage == "solve":
        from finsweep.solve.stages import solve_case

        solve_case(design, path)
    else:
        from finsweep.postprocess.measure.figures import measure_case

        measure_case(design, path)
    if disk.is_full(folder.path):
        # What it recorded may be a failure that the disk caused, or rest on fields that were cut short.
        folder.output(stage, case).unlink(missing_ok=True)
        raise disk.full_disk(folder.path)


def run_study_stage(stage: str, folder: Folder) -> None:
    if stage == "table":
        from finsweep.results.table import write_table

        write_table(folder.path.absolute())
    else:
        from finsweep.postprocess.report.page import write_report

        write_report(folder.path.absolute())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("token", help="names the run that this job belongs to")
    parser.add_argument("stage", choices=[*STAGES, "table", "report"])
    parser.add_argument("case", nargs="?")
    parser.add_argument("--ranks", type=int)
    arguments = parser.parse_args()
    folder, stage, case = Folder(arguments.folder), arguments.stage, arguments.case

    startup.apply()

    # Snakemake's SLURM plugin passes on the job's number but not its nodes, and Open MPI aborts on that.
    # Without this older name for the number it starts the ranks on this node; srun reads SLURM_JOB_ID.
    if "SLURM_NODELIST" not in os.environ:
        os.environ.pop("SLURM_JOBID", None)

    def wanted() -> bool:
        if not is_wanted(folder, arguments.token):
            print("Stopped, because the run that started this job has ended.", file=sys.stderr)
        elif disk.is_nearly_full(folder.path):
            print(disk.full_disk(folder.path), file=sys.stderr)
        else:
            return True
        return False

    def work() -> int:
        try:
            if case:
                run_case_stage(stage, folder, case, arguments.ranks)
            else:
                run_study_stage(stage, folder)
        except InputError as error:
            print(error, file=sys.stderr)
            return 2
        except OSError as error:
            print(disk.full_disk(folder.path) if error.errno in disk.NO_ROOM else error, file=sys.stderr)
            return 1
        return 0

    # The supervisor inherits this lock, so the case stays closed to a new run until the old solver is gone.
    if case and not Lock(folder.case_lock(case), arguments.token).acquire(patience=120):
        print(f"Another job is still working on {folder.case(case)}.", file=sys.stderr)
        return 1
    return supervise(work, wanted) if wanted() else 1


if __name__ == "__main__":
    sys.exit(main())
