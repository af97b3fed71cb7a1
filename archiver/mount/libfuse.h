// libfuse 3, loaded at its first use. Only this folder includes this file.
#pragma once

#define FUSE_USE_VERSION 312
#include <fuse_lowlevel.h>

namespace harc::mount {

#define HARC_LIBFUSE_FUNCTIONS(F)  \
  F(fuse_add_direntry)             \
  F(fuse_add_direntry_plus)        \
  F(fuse_loop_cfg_create)          \
  F(fuse_loop_cfg_destroy)         \
  F(fuse_loop_cfg_set_max_threads) \
  F(fuse_opt_free_args)            \
  F(fuse_remove_signal_handlers)   \
  F(fuse_reply_attr)               \
  F(fuse_reply_buf)                \
  F(fuse_reply_entry)              \
  F(fuse_reply_err)                \
  F(fuse_reply_lseek)              \
  F(fuse_reply_open)               \
  F(fuse_reply_readlink)           \
  F(fuse_reply_statfs)             \
  F(fuse_reply_xattr)              \
  F(fuse_req_userdata)             \
  F(fuse_session_destroy)          \
  F(fuse_session_loop)             \
  F(fuse_session_mount)            \
  F(fuse_session_unmount)          \
  F(fuse_set_log_func)             \
  F(fuse_set_signal_handlers)

struct Libfuse {
  // NOLINTNEXTLINE(bugprone-macro-parentheses)
#define HARC_DECLARE(name) decltype(&::name) name = nullptr;
  HARC_LIBFUSE_FUNCTIONS(HARC_DECLARE)
#undef HARC_DECLARE

  // The headers of some versions make macros of these two.
  fuse_session* (*session_new)(fuse_args*, const fuse_lowlevel_ops*, size_t, void*) = nullptr;
  int (*session_loop_mt)(fuse_session*, fuse_loop_config*) = nullptr;
};

// Thread-safe. Throws Error if the library is not installed.
const Libfuse& libfuse();

}  // namespace harc::mount
