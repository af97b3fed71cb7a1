# shellcheck shell=bash
# Sourced by the scripts that build harc: the Debian packages that it needs, and how to install
# them and build. Nothing here reads standard input or writes to standard output, because both may
# belong to an archive.

project=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.." && pwd)

build_packages=(
  cmake g++ make pkgconf
  libboost-filesystem-dev libfmt-dev libtbb-dev libxxhash-dev libzstd-dev
  libarchive-dev libfuse3-dev libisal-dev zlib1g-dev
  libssl-dev nlohmann-json3-dev libgmock-dev libgtest-dev librapidcheck-dev
)

# Programs that tests compare harc with, or run it under. A test skips if its program is absent.
# shellcheck disable=SC2034
test_packages=(
  acl age attr fish fpart fuse3 git groff-base libarchive-tools parallel procps python3 rsync zsh
)

say() {
  printf '%s\n' "$*" >&2
}

# Runs a command, and shows what it printed only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1 </dev/null) && return
  say "$output"
  return 1
}

# Installs those of the packages that are missing. Where it cannot, it says so and goes on, since
# they may have come another way; if not, the build fails and names them again.
install_packages() {
  command -v dpkg-query >/dev/null || return 0
  local installed package missing=() apt=(env DEBIAN_FRONTEND=noninteractive apt-get)
  installed=$(dpkg-query -W -f '${Package} ${db:Status-Status}\n' "$@" 2>/dev/null) || true
  for package in "$@"; do
    [[ $'\n'$installed == *$'\n'"$package installed"* ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0

  ((EUID == 0)) || apt=(sudo -n "${apt[@]}")
  if ((EUID == 0)) || sudo -n true 2>/dev/null; then
    say "Installing ${missing[*]}"
    quietly "${apt[@]}" update || true
    quietly "${apt[@]}" install -y --no-install-recommends -o DPkg::Lock::Timeout=120 \
      "${missing[@]}" && return
  fi
  say "Some packages are missing. As root, run: apt-get install ${missing[*]}"
}

# configure FOLDER [CMAKE_OPTION...]
configure() {
  local folder=$1 generator=()
  shift
  # A folder that was configured for a checkout elsewhere starts afresh.
  if ! grep -qsxF "CMAKE_HOME_DIRECTORY:INTERNAL=$project" "$folder/CMakeCache.txt"; then
    rm -rf "$folder/CMakeCache.txt" "$folder/CMakeFiles"
    if command -v ninja >/dev/null; then generator=(-G Ninja); fi
  fi
  quietly cmake -S "$project" -B "$folder" "${generator[@]}" "$@" && return
  rm -f "$folder/CMakeCache.txt"
  say "harc needs a C++20 compiler and these, as Debian names them: ${build_packages[*]}"
  return 1
}

is_configured() {
  local line
  for line in "CMAKE_HOME_DIRECTORY:INTERNAL=$project" CMAKE_BUILD_TYPE:STRING=Release \
    HARC_BUILD_TESTS:BOOL=ON; do
    grep -qsxF "$line" "$project/build/CMakeCache.txt" || return 1
  done
  [[ -e $project/build/cmake_install.cmake ]]
}

# Brings a target in build/ up to date, optimised. The lock lets both ends of a pipe call this.
build() {
  {
    flock 9
    install_packages "${build_packages[@]}"
    [[ -x $project/build/harc ]] || say "Building harc; the first time takes a few minutes."
    is_configured || configure "$project/build" -DCMAKE_BUILD_TYPE=Release -DHARC_BUILD_TESTS=ON
    quietly cmake --build "$project/build" --parallel "$(nproc)" --target "$1" 9<&-
  } 9<"$project/CMakeLists.txt"
}
