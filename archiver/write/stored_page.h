// A page as records hold it.
#pragma once

#include "core/format/block.h"
#include "core/format/entry.h"

namespace harc {

// Replaces `stored`. False if the page is past a limit. The page is decoded again first, so that
// nothing is written that a reader would refuse.
bool store_page(const format::Page& page, format::BlockEncoder& encoder, Buffer& stored);

}  // namespace harc
