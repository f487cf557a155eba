# shellcheck shell=bash
# What the scripts in this folder share. Source it.

root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")
export root

# Standard output is left to the program and the test runner.
say() {
  echo "$(basename "$0"): $*" >&2
}

# Prints the comment at the top of the calling script and exits with the status $1.
usage() {
  sed -n '2,/^$/s/^# \{0,1\}//p' "$0" >&2
  exit "$1"
}

# The number of compilers that the cores and the free memory allow, at 2.5 GiB each.
parallel_jobs() {
  if [[ -n ${CMAKE_BUILD_PARALLEL_LEVEL:-} ]]; then
    echo "$CMAKE_BUILD_PARALLEL_LEVEL"
    return
  fi
  local cores free_kib limit file jobs
  cores=$(env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc)
  free_kib=$(awk '/^MemAvailable:/ { print $2 }' /proc/meminfo)
  # A container has a limit of its own.
  for file in /sys/fs/cgroup/memory.max /sys/fs/cgroup/memory/memory.limit_in_bytes; do
    limit=$(cat "$file" 2>/dev/null || true)
    if [[ $limit =~ ^[0-9]+$ ]] && ((limit / 1024 < free_kib)); then
      free_kib=$((limit / 1024))
    fi
  done
  jobs=$((free_kib / (2560 * 1024)))
  echo $((jobs < 1 ? 1 : jobs < cores ? jobs : cores))
}
