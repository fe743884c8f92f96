#!/bin/sh
# Usage: mpirun.sh RANKS PROGRAM ARGUMENT...
# Starts MPI ranks on this machine alone, over shared memory. The variables are Open MPI's; others ignore them.
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo
export OMPI_MCA_rmaps_base_oversubscribe=1
if [ "$(id -u)" -eq 0 ]; then
    export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
fi
exec mpirun -n "$@" </dev/null
