# shellcheck shell=bash
# The cache of outside programs, and the Debian roots in it. Sourced by the scripts beside it.

tools=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
cache=${XDG_CACHE_HOME:-$HOME/.cache}/panelbridge
mkdir -p "$cache"

as_root=()
((EUID == 0)) || as_root=(sudo --preserve-env)

# cached NAME KEY MAKER [ARGUMENT...]: has MAKER fill $cache/NAME, unless it already did for this KEY.
cached() {
  local folder=$cache/$1 key=$2
  shift 2
  (
    flock 9
    [[ -d $folder && -f $folder.key && $(<"$folder.key") == "$key" ]] && exit
    echo "Installing $folder"
    rm -f "$folder.key"
    [[ ! -e $folder ]] || "${as_root[@]}" rm -rf --one-file-system "$folder"
    "$1" "$folder" "${@:2}" 9>&-
    printf '%s' "$key" >"$folder.key"
  ) 9>"$folder.lock" >&2 </dev/null
}

debian_mirror() {
  # shellcheck disable=SC2016 # apt expands it
  apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p
}

# Gives a root this machine's way to the package registries.
copy_network_settings() {
  local root=$1 file
  for file in /etc/hosts /etc/ssl/certs/ca-certificates.crt /usr/local/share/ca-certificates /etc/pip.conf; do
    [[ ! -e $file ]] || "${as_root[@]}" cp -rL --parents "$file" "$root"
  done
  for file in ~/.pip/pip.conf ~/.config/pip/pip.conf; do
    [[ ! -e $file ]] || "${as_root[@]}" install -m 644 "$file" "$root/etc/pip.conf"
  done
  apt-config dump | sed -nE '/^Acquire::(https?::|Check-)/p' |
    "${as_root[@]}" tee "$root/etc/apt/apt.conf.d/90host" >/dev/null
}

make_clean_root() {
  local root=$1 suite=$2 mirror
  [[ -n $(debian_mirror) ]] || "${as_root[@]}" apt-get -qq update || true
  mirror=$(debian_mirror)
  [[ -n $mirror ]] || { echo "apt's settings name no Debian mirror" && return 1; }
  "${as_root[@]}" unshare --mount /usr/sbin/debootstrap --variant=minbase --include=ca-certificates \
    "$suite" "$root" "$mirror" >/dev/null
  copy_network_settings "$root"
  # As in Debian's container images: no service starts, and no download is kept.
  printf '#!/bin/sh\nexit 101\n' | "${as_root[@]}" install /dev/stdin "$root/usr/sbin/policy-rc.d"
  echo force-unsafe-io | "${as_root[@]}" tee "$root/etc/dpkg/dpkg.cfg.d/unsafe-io" >/dev/null
  "${as_root[@]}" find "$root/var/cache/apt" "$root/var/lib/apt/lists" -type f -delete
}

# copy_clean_root SUITE FOLDER: makes FOLDER a minimal Debian of that suite.
copy_clean_root() {
  cached "$1" "$(declare -f make_clean_root)" make_clean_root "$1"
  "${as_root[@]}" cp -a --reflink=auto "$cache/$1" "$2"
}

# make_root FOLDER SUITE PACKAGE...
make_root() {
  copy_clean_root "$2" "$1"
  "$tools/in-root" "$1" apt-get -qq update
  "$tools/in-root" "$1" apt-get -qq install --no-install-recommends "${@:3}" >/dev/null
}
