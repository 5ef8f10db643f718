#!/usr/bin/env bash
# Runs `batch --slurm` and `run --slurm` on a real one-node cluster, in a network namespace of its own.
# Usage: slurm_test.sh FACETFLOW. It exits with 77 where Slurm cannot start, unless
# FACETFLOW_REQUIRE_SLURM is set.
set -euo pipefail
facetflow=$(realpath "$1")
PATH=$PATH:/usr/sbin:/sbin

fail() {
  echo "FAILED: $*" >&2
  tail -n 20 ./*.log ./*.out >&2 || true
  exit 1
}

skip() {
  [[ -z ${FACETFLOW_REQUIRE_SLURM:-} ]] || fail "$*"
  echo "Skipped: $*"
  exit 77
}

if [[ ${2:-} != inside ]]; then
  for program in slurmctld slurmd sbatch munged ip; do
    command -v "$program" >/dev/null || skip "$program is not installed"
  done
  unshare -n -u true 2>/dev/null || skip "this user may not make a network namespace"
  exec unshare -n -u "$0" "$facetflow" inside
fi

work=$(mktemp -d)
chmod 755 "$work"
cd "$work"
# shellcheck disable=SC2046 # One word for each process.
trap 'kill $(jobs -p) 2>/dev/null || true; wait; rm -rf "$work"' EXIT

# eventually COMMAND...: waits up to a minute for it to succeed.
eventually() {
  for _ in {1..300}; do
    "$@" && return
    sleep 0.2
  done
  return 1
}

is_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }

start_cluster() {
  hostname localhost
  ip link set lo up
  ip address add 127.0.0.2/8 dev lo # Name lookup fails without a second address.
  mkdir state spool
  (umask 077 && head -c 128 /dev/urandom >munge.key)
  munged --foreground --force --key-file="$work/munge.key" --socket="$work/munge.socket" \
    --pid-file="$work/munge.pid" --seed-file="$work/munge.seed" >munge.log 2>&1 &
  export SLURM_CONF=$work/slurm.conf
  cat >slurm.conf <<END
ClusterName=test
SlurmctldHost=localhost
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1,max_array_tasks=3
SlurmdParameters=config_overrides
MaxArraySize=4
NodeName=localhost CPUs=4
PartitionName=scans Nodes=localhost State=UP
END
  eventually test -S munge.socket || skip "munge does not start"
  slurmctld -D >slurmctld.log 2>&1 &
  slurmd -D >slurmd.log 2>&1 &
  eventually is_idle || skip "Slurm does not start"
}

start_cluster
export FACETFLOW_CACHE="$work/shared %j cache"
"$facetflow" run demo --quiet >/dev/null
mkdir scans
# shellcheck disable=SC2016 # The name must reach the program unexpanded.
odd='$(touch oops); `touch oops` "it'\''s" %a'
for name in 1 2 3 "$odd"; do cp demo/noisy.ply "scans/$name.ply"; done
head -c 1000 demo/noisy.ply >scans/cut.ply

# The partition is no default, so nothing runs unless the option reaches sbatch.
batch() {
  "$facetflow" batch denoise_guided input='scans/*.ply' output='clean/{stem}.ply' --slurm "$@" \
    >batch.out 2>batch.log
}
expect() { grep -qF -- "$1" batch.out batch.log || fail "no '$1' in the output"; }

! batch || fail "a submission without a partition succeeded"
expect "sbatch failed"

# What a user has set for their own view of the queue must not hide our jobs.
export SQUEUE_PARTITION=other SQUEUE_STATES=COMPLETED SQUEUE_NAMES=other
! batch --sbatch=--partition=scans || fail "a bad file went unnoticed"
expect "5 files: 4 ran, 0 up to date, 1 failed"
expect "failed: scans/cut.ply"
grep -qE '^submitted to Slurm: [0-9]+, [0-9]+$' batch.log || fail "five tasks did not make two arrays"
[[ -f clean/$odd.ply && ! -e oops ]] || fail "a name did not stay a name"
"$facetflow" run denoise_guided input=scans/1.ply output=local.ply --no-cache --quiet
cmp local.ply clean/2.ply || fail "the result differs from a local run's"
unset SQUEUE_PARTITION SQUEUE_STATES SQUEUE_NAMES

# MaxSubmitJobs needs an accounting database, so this stands in for it, with Slurm's own words.
mkdir limited
cat >limited/sbatch <<END
#!/usr/bin/env bash
[[ \$* =~ --array=0-([0-9]+) ]]
if ((\$(squeue --array --noheader | wc -l) + BASH_REMATCH[1] + 1 > LIMIT)); then
  echo "sbatch: error: AssocMaxSubmitJobLimit" >&2
  exit 1
fi
exec $(command -v sbatch) "\$@"
END
chmod +x limited/sbatch
eventually is_idle || fail "the queue did not empty"
! LIMIT=0 PATH=$work/limited:$PATH batch --sbatch=--partition=scans --force || fail "a limit of 0 passed"
expect "AssocMaxSubmitJobLimit"
! LIMIT=2 PATH=$work/limited:$PATH batch --sbatch=--partition=scans --force || fail "a bad file went unnoticed"
expect "5 files: 4 ran, 0 up to date, 1 failed"

# One task is killed midway. It fails alone, leaves no file, and is all that a rerun does.
rm scans/cut.ply clean/1.ply
"$facetflow" run demo --quiet sigma=0.1 noisy=scans/slow.ply >/dev/null
victim() { pgrep -f -- "run .*--cache-dir=$work.* input=scans/slow.ply" >victim.pid; }
rm -r scans/[23].ply "scans/$odd.ply"
printf 'OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n' >tiny.off
"$facetflow" run convert input=tiny.off output=scans/1.ply --quiet
batch --sbatch=--partition=scans iterations=3000 &
submitter=$!
eventually victim || fail "the slow task did not start"
scancel --signal=KILL --full "$(grep -oE '[0-9]+$' batch.log | head -n 1)_1"
! wait "$submitter" || fail "a killed task went unnoticed"
expect "2 files: 1 ran, 0 up to date, 1 failed"
expect "failed: scans/slow.ply"
[[ ! -e clean/slow.ply ]] || fail "the killed task left a file"
batch --sbatch=--partition=scans iterations=3000 || fail "the rerun failed"
expect "2 files: 1 ran, 1 up to date, 0 failed"

# A task that dies before facetflow starts leaves words that the summary quotes.
mkdir failing
printf '#!/bin/sh\necho "the module is missing" >&2\nexit 3\n' >failing/job.sh
cat >failing/sbatch <<END
#!/usr/bin/env bash
exec $(command -v sbatch) "\${@:1:\$#-4}" "$work/failing/job.sh"
END
chmod +x failing/sbatch
! PATH=$work/failing:$PATH batch --sbatch=--partition=scans --force || fail "a dead task went unnoticed"
expect "Slurm says FAILED"
expect "Slurm's log says: the module is missing"

# The tasks of a submitter that is killed end too, and the next one removes its folder.
"$facetflow" batch denoise_guided input=scans/slow.ply output=orphan.ply iterations=1000000000 \
  --slurm --sbatch=--partition=scans >batch.out 2>batch.log &
submitter=$!
eventually victim || fail "the endless task did not start"
kill -KILL "$submitter"
eventually is_idle || fail "a task outlived its submitter"

# The tiles of one mesh are tasks too. One is killed and runs again, and no trace of that is left.
printf 'version: 1\noutputs: {output: noisy}\nnodes:\n  cube: {type: make_bumpy_cube, resolution: 200}
  noisy: {type: add_noise, mesh: cube}\n' >big.yaml
"$facetflow" run big.yaml output=big.ply --no-cache --quiet
tiles=(run denoise_guided input=big.ply iterations=40 --memory=120M)
"$facetflow" "${tiles[@]}" output=spread.ply --slurm --sbatch=--partition=scans >batch.out 2>batch.log &
submitter=$!
second_tile() { pgrep -f -- "--tile=1 --tiles-in=$work" >victim.pid; }
eventually second_tile || fail "the second tile did not start"
scancel --signal=KILL --full "$(grep -m 1 submitted batch.log | grep -oE '[0-9]+' | head -n 1)_1"
wait "$submitter" || fail "the tiles did not all end"
expect "1 tile did not finish; tile 2"
"$facetflow" "${tiles[@]}" output=alone.ply --no-cache --quiet
cmp alone.ply spread.ply || fail "the tiles' result differs from one machine's"
[[ -z $(ls -A "$FACETFLOW_CACHE/jobs") ]] || fail "the tiles' files were left"
echo "Slurm ran the batches and the tiles."
