#!/bin/sh
# Runs a command on a copy of the project in a fresh root of each named Debian release. Needs root.
# usage: mk/distros.sh FOLDER COMMAND RELEASE...
# The roots stay in FOLDER, so a second run installs and compiles only what is new. MIRROR names Debian's archive.
set -eu

if [ $# -lt 3 ] || [ "$(id -u)" -ne 0 ]; then
  echo "usage, as root: $0 FOLDER COMMAND RELEASE..." >&2
  exit 2
fi
mkdir -p "$1"
folder=$(realpath "$1")
command=$2
shift 2

# shellcheck disable=SC2016 # the fields are apt's
mirror=${MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)}
if [ -z "$mirror" ]; then
  echo "This machine's apt names no archive of Debian. Run apt-get update, or name one with MIRROR=URL." >&2
  exit 2
fi

# The root holds what the README asks for and no more. It gets its name only once it is whole.
make_root() {
  rm -rf --one-file-system "$root.partial"
  debootstrap --variant=minbase --include=make "$release" "$root.partial" "$mirror" || return
  printf '#!/bin/sh\nexit 101\n' >"$root.partial/usr/sbin/policy-rc.d" # packages start no services
  chmod +x "$root.partial/usr/sbin/policy-rc.d"
  mv "$root.partial" "$root"
}

# The files keep their times, and the build folder stays.
copy_project() {
  mkdir -p "$root/blindsbm" "$root/data"
  find "$root/blindsbm" -mindepth 1 -maxdepth 1 ! -name build -exec rm -rf {} +
  git ls-files -z --cached --others --exclude-standard | tar --null --ignore-failed-read -cf - -T - |
    tar -C "$root/blindsbm" -xf -
  cp /etc/resolv.conf /etc/hosts "$root/etc"
}

# The mounts belong to a namespace, and end with the command.
run_in_root() {
  # shellcheck disable=SC2016 # expanded by the inner shell
  unshare --mount sh -ec '
    for tree in proc sys dev; do mount --rbind "/$tree" "$1/$tree"; done
    [ -z "$3" ] || mount --bind -o ro "$3" "$1/data"
    exec chroot "$1" env -i -C /blindsbm HOME=/root PATH=/usr/sbin:/usr/bin:/sbin:/bin ${3:+BLINDSBM_DATA=/data} \
      sh -ec "$2"' sh "$root" "$command" "${BLINDSBM_DATA:-}"
}

failed=0
for release; do
  root=$folder/$release
  if { [ -d "$root" ] || make_root; } >"$root.log" 2>&1 && { copy_project && run_in_root; } >>"$root.log" 2>&1; then
    outcome=passed
  else
    outcome=FAILED
    failed=1
  fi
  # shellcheck disable=SC2016 # the field is dpkg's
  petsc=$(chroot "$root" dpkg-query -W -f '${Version}' libpetsc-real-dev 2>/dev/null || true)
  echo "$release, with PETSc ${petsc:-missing}: $outcome ($root.log)"
done
exit $failed
