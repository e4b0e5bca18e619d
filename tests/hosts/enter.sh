#!/bin/sh
# What mpirun takes for ssh: runs a command on the test host whose address ends in its number.
# usage: enter.sh ADDRESS COMMAND...
number=${1##*.}
shift
exec ip netns exec "$BLINDSBM_HOSTS$number" unshare --uts sh -c "echo host$number >/proc/sys/kernel/hostname; $*"
