// Packing, listing, reading and unpacking archives. Paths are raw bytes. A call that does not do
// all that was asked throws Failure. Nothing is printed, and no signal handler is installed.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "harc/result.h"

namespace harc {
inline namespace v1 {

// Each member means what the option of `harc pack` with that name does.
struct PackSettings {
  enum class Codec { store, huffman, lz, zstd };

  Codec codec = Codec::lz;
  int level = 3;  // Of zstd or lz.
  bool solid = false;
  std::vector<std::string> exclude;  // Lines of a gitignore file.
  std::string since;
  bool verify = false;
  bool sync = true;
  bool force = false;
  std::size_t threads = 0;  // 0 for as many as the process may use.
};

// Each source is stored under its last name. The archive appears only when it is complete.
HARC_PUBLIC Result pack(const std::vector<std::string>& sources, const std::string& archive,
                        const PackSettings& settings = {});

struct Member {
  enum class Type { file, directory, symlink, fifo, socket, char_device, block_device };

  std::string path;
  Type type = Type::file;
  std::uint64_t size = 0;
  std::uint32_t mode = 0;  // The twelve permission bits.
  std::uint32_t uid = 0;
  std::uint32_t gid = 0;
  std::int64_t mtime_seconds = 0;
  std::uint32_t mtime_nanoseconds = 0;
  std::string target;  // Of a symbolic link.
};

// Each member means what the option of `harc unpack` with that name does.
struct UnpackSettings {
  std::vector<std::string> only;
  bool overwrite = false;
  bool sync = true;
  std::size_t threads = 0;
};

// Keeps no file open between calls, and may be used from several threads at once.
class HARC_PUBLIC Archive {
 public:
  // Throws unless the file is a harc archive. An increment's bases are looked for beside it, and
  // then in `base_directories`.
  explicit Archive(const std::string& path, std::vector<std::string> base_directories = {});

  // What a restore would give, each directory right before its content.
  std::vector<Member> list() const;

  // One file, whole or part by part. Every byte is checked before it is handed over.
  std::string read(const std::string& path) const;
  void read(const std::string& path, const std::function<void(std::string_view)>& sink) const;

  Result unpack(const std::string& destination, const UnpackSettings& settings = {}) const;
  Result verify() const;

 private:
  std::string path_;
  std::vector<std::string> base_directories_;
};

}  // namespace v1
}  // namespace harc
