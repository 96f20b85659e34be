#!/bin/sh
# Lends each node of a Slurm job to a cluster, until the wall time or ten idle minutes. Further arguments go to the workers.
#
#   sbatch --nodes 8 deploy/worker.sbatch BUNDLE JOIN_FILE
#
#SBATCH --job-name=coppice
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=16
#SBATCH --mem-per-cpu=2G
#SBATCH --time=08:00:00
# A node that fails takes only its own worker with it.
#SBATCH --no-kill
# The workers get SIGTERM a minute or two before the wall time, and hand back their work.
#SBATCH --signal=TERM@60
set -eu

if [ $# -lt 2 ]; then
	echo "usage: sbatch worker.sbatch BUNDLE JOIN_FILE [FLAG...]" >&2
	exit 2
fi
bundle=$1 join=$2
shift 2

# Whatever the site's defaults, a worker that idles out or fails must not end the others.
exec srun --cpus-per-task="$SLURM_CPUS_PER_TASK" --wait=0 --kill-on-bad-exit=0 --no-kill \
	"$bundle/bin/coppice" worker --join "$join" --slots "$SLURM_CPUS_PER_TASK" --idle-exit 10m "$@"
