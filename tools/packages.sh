# shellcheck shell=bash
# Sourced by the launcher, the tests and CI.

# Installs whichever of the named Debian packages are missing.
need() {
  local package missing=() as_root=()
  if ! command -v apt-get >/dev/null; then
    echo "dxatom: this is not Debian; install the equivalents of: $*" >&2
    return
  fi
  for package in "$@"; do
    dpkg-query -W -f='${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "dxatom: installing ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 </dev/null
}

need_for_build() {
  need g++ make cmake pkg-config libclang-rt-14-dev libfmt-dev libmd-dev libcli11-dev \
    libboost-dev libz3-dev libtomlplusplus-dev nlohmann-json3-dev libvkd3d-dev libvulkan-dev \
    mesa-vulkan-drivers spirv-tools libspirv-cross-c-shared-dev
}

need_for_wine() {
  need g++-mingw-w64-x86-64-posix wine wine64 xvfb libgl1 libgl1-mesa-dri
}

# Installs what the local targets among dxatom's arguments need.
need_for_targets() {
  local argument
  [[ " $*" != *" --runner"* ]] || return 0
  for argument in "$@"; do
    case ${argument#--target=} in
      d3d11 | d3d11:wine-* | d3d12:wine) need_for_wine ;;
      vulkan:swiftshader) need chromium-common ;;
    esac
  done
}
