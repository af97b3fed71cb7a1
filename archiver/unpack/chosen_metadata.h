// The metadata that the options ask a restore for, which may be less than what is stored.
#pragma once

#include "archiver/archive/segment.h"
#include "archiver/fs/owners.h"
#include "archiver/unpack/unpack.h"

namespace harc {

// Whether the restore neither sets this attribute nor minds finding it.
bool is_left_out(const format::Attribute& attribute, const UnpackOptions& options);

// The row as it is to be restored: with owners mapped by name, or without some attributes.
Row as_restored(Row row, const UnpackOptions& options, Owners& owners);

}  // namespace harc
