// libarchive and zlib, each loaded at its first use.
#pragma once

#include <archive.h>
#include <archive_entry.h>
#include <zlib.h>

#include <memory>

namespace harc::tar {

#define HARC_LIBARCHIVE_FUNCTIONS(F) \
  F(archive_entry_acl_next)          \
  F(archive_entry_acl_reset)         \
  F(archive_entry_acl_types)         \
  F(archive_entry_gid)               \
  F(archive_entry_gname)             \
  F(archive_entry_hardlink)          \
  F(archive_entry_mode)              \
  F(archive_entry_mtime)             \
  F(archive_entry_mtime_nsec)        \
  F(archive_entry_pathname)          \
  F(archive_entry_rdevmajor)         \
  F(archive_entry_rdevminor)         \
  F(archive_entry_size)              \
  F(archive_entry_sparse_count)      \
  F(archive_entry_symlink)           \
  F(archive_entry_uid)               \
  F(archive_entry_uname)             \
  F(archive_entry_xattr_next)        \
  F(archive_entry_xattr_reset)       \
  F(archive_error_string)            \
  F(archive_filter_bytes)            \
  F(archive_read_data_block)         \
  F(archive_read_free)               \
  F(archive_read_header_position)    \
  F(archive_read_new)                \
  F(archive_read_next_header)        \
  F(archive_read_open)               \
  F(archive_read_support_filter_all) \
  F(archive_read_support_format_raw) \
  F(archive_read_support_format_tar)
#define HARC_ZLIB_FUNCTIONS(F) F(inflate) F(inflateEnd) F(inflateInit2_) F(inflateReset)

// NOLINTNEXTLINE(bugprone-macro-parentheses)
#define HARC_DECLARE(name) decltype(&::name) name = nullptr;
struct Libarchive {
  HARC_LIBARCHIVE_FUNCTIONS(HARC_DECLARE)
};
struct Zlib {
  HARC_ZLIB_FUNCTIONS(HARC_DECLARE)
};
#undef HARC_DECLARE

// These fail the run if the library is not installed.
const Libarchive& libarchive();
const Zlib& zlib();

}  // namespace harc::tar
