# shellcheck shell=bash
# Sourced after setup.sh by the scripts that build harc for 64-bit ARM and run it under qemu-user.
# shellcheck disable=SC2154

arm_build=$project/build-arm
arm_root=$arm_build/root

# Unpacks Debian's arm64 builds of the libraries into $arm_root. Installing them beside the host's
# would force both to one version, and so upgrade the host's. apt gets a private state instead.
fetch_arm_libraries() {
  local package libraries=(libc6-dev libstdc++6) state=$arm_build/apt
  for package in "${build_packages[@]}"; do
    if [[ $package == *-dev ]]; then libraries+=("$package"); fi
  done
  [[ $(cat "$arm_root/packages" 2>/dev/null) != "${libraries[*]}" ]] || return 0

  say "Fetching the arm64 libraries"
  rm -rf "$arm_root" "$state"
  mkdir -p "$arm_root" "$state/lists/partial" "$state/archives/partial"
  local apt=(apt-get -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Debug::NoLocking=1
    -o "Dir::State=$state" -o "Dir::Cache=$state" -o Dir::State::status=/dev/null)
  # Some other source of the host's may lack arm64. If one that matters does, the next step fails.
  quietly "${apt[@]}" update || true
  quietly "${apt[@]}" install -y --download-only --no-install-recommends "${libraries[@]}"
  for package in "$state"/archives/*.deb; do dpkg-deb --extract "$package" "$arm_root"; done
  rm -rf "$state"

  # An absolute link would lead out to the host's files.
  local link
  while IFS= read -r -d '' link; do
    ln -sfnr "$arm_root$(readlink "$link")" "$link"
  done < <(find "$arm_root" -type l -lname '/*' -print0)
  echo "${libraries[*]}" >"$arm_root/packages"
}

# Prints flags that keep the cross compiler's search path for headers, in its order, except for its
# own C library. That one is older than the one in $arm_root, and a mix of the two does not compile.
arm_include_flags() {
  local folder
  printf -- -nostdinc
  LC_ALL=C aarch64-linux-gnu-g++ --sysroot="$arm_root" -xc++ -fsyntax-only -v /dev/null 2>&1 |
    sed -n '/^#include </,/^End of search list/s/^ //p' |
    while IFS= read -r folder; do
      if [[ $folder == "$arm_root"/* || ! -e $folder/pthread.h ]]; then
        printf ' -isystem "%s"' "$folder"
      fi
    done
}

# build_for_arm TARGET...: brings the targets in build-arm/ up to date, optimised.
build_for_arm() {
  install_packages "${build_packages[@]}" g++-aarch64-linux-gnu qemu-user
  fetch_arm_libraries
  local -x PKG_CONFIG_SYSROOT_DIR=$arm_root
  local -x PKG_CONFIG_LIBDIR=$arm_root/usr/lib/aarch64-linux-gnu/pkgconfig:$arm_root/usr/share/pkgconfig
  configure "$arm_build" -DCMAKE_BUILD_TYPE=Release -DHARC_BUILD_TESTS=ON -DHARC_WERROR=ON \
    -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
    -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ -DCMAKE_SYSROOT="$arm_root" \
    -DCMAKE_CXX_FLAGS="$(arm_include_flags)" \
    -DCMAKE_FIND_ROOT_PATH_MODE_{INCLUDE,LIBRARY,PACKAGE}=ONLY \
    -DCMAKE_FIND_ROOT_PATH_MODE_PROGRAM=NEVER
  quietly cmake --build "$arm_build" --parallel "$(nproc)" --target "$@"
}

# The start of a command that runs an ARM program. The CPU has nothing beyond the first ARMv8.
# shellcheck disable=SC2034
on_arm=(qemu-aarch64 -cpu cortex-a53 -L "$arm_root")
