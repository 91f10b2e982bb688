"""Starting ranks, and telling a fault of the MPI installation from a fault of the case."""

import os
import shlex
from collections.abc import Mapping

# Snakemake counts the cores, hyper-threads included, so the launcher must neither count them again nor pin
# two cases to the same ones. Open MPI 4 reads OMPI_MCA_, 5 reads PRTE_MCA_ too, and MPICH needs neither.
_ANYWHERE = {
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "PRTE_MCA_hwloc_default_binding_policy": "none",
}
_ON_ONE_NODE = {"OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self,vader", "OMPI_MCA_oob_tcp_if_include": "lo"}
_AS_ROOT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}

# By OpenFOAM's own words.
FAULTS = {
    "dummy Pstream": (
        "This OpenFOAM loads its dummy MPI library, so it can't use more than one rank. That is a fault of "
        "the installation. For conda-forge's, run `ln -s mpich-3.3 $CONDA_PREFIX/lib/sys-mpich`. For "
        "another, put the folder of its real libPstream.so first on LD_LIBRARY_PATH. Or set solver.ranks "
        "to 1."
    ),
    "run parallel on 1 processor": (
        "The MPI launcher is not of the MPI library that OpenFOAM was built with, so each rank starts "
        "alone. Name the right one in FINSWEEP_MPIRUN, or set solver.ranks to 1."
    ),
}


def launcher(environment: Mapping[str, str]) -> list[str]:
    return shlex.split(environment.get("FINSWEEP_MPIRUN") or "mpirun")


def settings(environment: Mapping[str, str]) -> dict[str, str]:
    """The variables for the launcher. The user's own take precedence over them."""
    one_node = environment.get("SLURM_JOB_NUM_NODES", "1") == "1"
    return _ANYWHERE | (_ON_ONE_NODE if one_node else {}) | (_AS_ROOT if os.geteuid() == 0 else {})
