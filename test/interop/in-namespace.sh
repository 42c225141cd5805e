#!/usr/bin/env bash
# Runs a command in a new network namespace that has only loopback, and shared memory of its own.
# There, DDS programs can use their default settings without reaching a real network.
set -euo pipefail

if [ "${1:-}" != --inside ]; then
  as_root=()
  [ "$(id -u)" = 0 ] || as_root=(--user --map-root-user)
  exec unshare "${as_root[@]}" --net --mount "$0" --inside "$@"
fi
shift

export PATH="$PATH:/usr/sbin:/sbin"
mount -t tmpfs tmpfs /dev/shm
ip link set lo up multicast on
ip route add 224.0.0.0/4 dev lo
unset IDL2TS_LOCALHOST_ONLY
export IDL2TS_TEST_NAMESPACE=1
exec "$@"
