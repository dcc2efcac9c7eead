# shellcheck shell=bash
# Sourced by the launcher, the tests and CI. Packages go by their Debian names. With
# DXATOM_NO_INSTALL set, those that are missing are listed, and counted in $lacking.

declare -A fedora_names=(
  [g++]=gcc-c++ [pkg-config]=pkgconf-pkg-config [libclang-rt-dev]=compiler-rt [libfmt-dev]=fmt-devel
  [libmd-dev]=libmd-devel [libcli11-dev]=cli11-devel [libboost-dev]=boost-devel [libz3-dev]=z3-devel
  [libtomlplusplus-dev]=tomlplusplus-devel [nlohmann-json3-dev]=json-devel
  [libvkd3d-dev]="libvkd3d-devel libvkd3d-shader-devel" [libvulkan-dev]=vulkan-loader-devel
  [spirv-tools]="spirv-tools spirv-tools-devel" [libspirv-cross-c-shared-dev]=spirv-cross-devel
  [g++-mingw-w64-x86-64-posix]="mingw64-gcc-c++ mingw64-winpthreads-static" [wine64]=wine-core
  [xvfb]=xorg-x11-server-Xvfb [libgl1]=mesa-libGL [libgl1-mesa-dri]=mesa-dri-drivers
  [dxvk-wine64]=wine-dxvk [libgtest-dev]=gtest-devel [libbenchmark-dev]=google-benchmark-devel
  [vulkan-validationlayers]=vulkan-validation-layers [openssh-client]=openssh-clients
  [libxml2-utils]=libxml2 [npm]=nodejs-npm [spirv-headers]=spirv-headers-devel
)
lacking=0

# Prints those of the packages that are not installed, by this system's names.
missing_packages() {
  local package name
  for package in "$@"; do
    if command -v apt-get >/dev/null; then
      dpkg-query -W -f='${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' || echo "$package"
    else
      for name in ${fedora_names[$package]:-$package}; do rpm -q --quiet --whatprovides "$name" || echo "$name"; done
    fi
  done
}

apt_offers() {
  [[ $(LC_ALL=C apt-cache policy "^${1//+/\\+}\$" 2>/dev/null) == *Candidate:\ [0-9]* ]]
}

# A package that this system does not offer is passed over: the build says if it was essential.
install_packages() {
  local package offered=() as_root=()
  ((EUID == 0)) || as_root=(sudo)
  if ! command -v apt-get >/dev/null; then
    "${as_root[@]}" dnf install -y -q --setopt=strict=0 --setopt=install_weak_deps=False "$@"
    return
  fi
  "${as_root[@]}" apt-get update -qq
  for package in "$@"; do
    if apt_offers "$package"; then
      offered+=("$package")
    else
      echo "dxatom: this system has no package $package"
    fi
  done
  ((${#offered[@]} == 0)) || "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${offered[@]}"
}

# Installs whichever of the packages are missing.
need() {
  local missing
  if ! command -v apt-get >/dev/null && ! command -v dnf >/dev/null; then
    echo "dxatom: this system has neither apt nor dnf; install the equivalents of: $*" >&2
    return
  fi
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]})) || return 0
  if [[ -n ${DXATOM_NO_INSTALL:-} ]]; then
    echo "dxatom: missing ${missing[*]}" >&2
    lacking=$((lacking + ${#missing[@]}))
    return
  fi
  echo "dxatom: installing ${missing[*]}" >&2
  install_packages "${missing[@]}" >&2 </dev/null
}

need_for_build() {
  need g++ make cmake pkg-config libclang-rt-dev libfmt-dev libmd-dev libcli11-dev \
    libboost-dev libz3-dev libtomlplusplus-dev nlohmann-json3-dev libvkd3d-dev libvulkan-dev \
    mesa-vulkan-drivers spirv-tools spirv-headers libspirv-cross-c-shared-dev
}

need_for_wine() {
  need g++-mingw-w64-x86-64-posix wine wine64 xvfb libgl1 libgl1-mesa-dri
}

# Debian 12 has no package of DXVK. If apt offers Wine, its lists are there to tell.
need_for_dxvk() {
  need_for_wine
  if [[ -z ${DXATOM_DXVK:-} ]] && { apt_offers dxvk-wine64 || ! apt_offers wine; }; then need dxvk-wine64; fi
}

# Installs what the local targets among dxatom's arguments need.
need_for_targets() {
  local argument
  [[ " $*" != *" --runner"* ]] || return 0
  for argument in "$@"; do
    case ${argument#--target=} in
      d3d11 | d3d11:wine-* | d3d12:wine | d3d12:wine:*) need_for_wine ;;
      d3d11:dxvk | d3d11:dxvk:*) need_for_dxvk ;;
      vulkan:swiftshader) need chromium-common ;;
      --debug-layers) need vulkan-validationlayers ;;
    esac
  done
}
