#!/bin/sh
# Usage: mpirun.sh RANKS PROGRAM ARGUMENT...
# Starts MPI ranks on this machine alone, over shared memory. MPIEXEC may name the launcher.
# The variables are Open MPI's and MPICH's; others ignore them.
export HYDRA_IFACE=lo UCX_TLS=self,sm
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo
export OMPI_MCA_rmaps_base_oversubscribe=1
if [ "$(id -u)" -eq 0 ]; then
    export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
fi
# shellcheck disable=SC2086 # the launcher may come with flags
exec ${MPIEXEC:-mpirun} -n "$@" </dev/null
