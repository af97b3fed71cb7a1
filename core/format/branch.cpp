#include "core/format/branch.h"

#include "core/format/limits.h"
#include "core/format/wire.h"

namespace harc::format {

void encode_branch(const Branch& branch, Buffer& out) {
  out.clear();
  WireWriter writer(out);
  writer.number(branch.level);
  writer.number(branch.children.size());
  const Child none;
  const Child* previous = &none;
  for (const Child& child : branch.children) {
    writer.string_after(child.first_key.path, previous->first_key.path);
    writer.number(child.first_key.offset / kPieceBytes);
    writer.number(child.record_offset - previous->record_offset);
    writer.number(child.segment_offset - previous->segment_offset);
    previous = &child;
  }
}

Branch decode_branch(ByteView bytes) {
  WireReader in(bytes);
  Branch branch;
  branch.level = in.number(kMaxIndexLevels - 1, "the height of the index");
  branch.children.resize(in.number(kMaxBranchChildren, "the number of children in a branch"));
  const Child none;
  const Child* previous = &none;
  size_t path_bytes = 0;
  for (Child& child : branch.children) {
    Key& key = child.first_key;
    key.path = in.string_after(previous->first_key.path, kMaxPathBytes, "the length of a path");
    key.offset = in.number(kMaxFileBytes / kPieceBytes, "a row's first piece") * kPieceBytes;
    child.record_offset =
        previous->record_offset + in.number(kMaxFileBytes - previous->record_offset, "an offset");
    child.segment_offset =
        previous->segment_offset + in.number(kMaxFileBytes - previous->segment_offset, "an offset");
    path_bytes += key.path.size();
    if (path_bytes > kMaxPagePathBytes) throw_invalid("a branch is past its limit of path bytes");
    if (child.record_offset == previous->record_offset ||
        child.segment_offset == previous->segment_offset ||
        (previous != &none && !(previous->first_key < key))) {
      throw_invalid("a branch of the index is out of order");
    }
    previous = &child;
  }
  if (branch.children.empty() || !in.empty()) throw_invalid("a branch of the index is misshapen");
  return branch;
}

}  // namespace harc::format
