// What an encrypted archive tells those who have no key: just enough to prune a folder. All of it
// has a checksum against accidents, and none of it is proof against someone who can write there.
//
// What is known at the start stands in a stanza of the age header, which other readers ignore.
// Nothing can follow an age file, so what is known only at the end is told by its length: the
// archive is padded to one that says "whole", or to another that says "whole, with omissions".
#pragma once

#include <optional>

#include "archiver/bytes/source.h"
#include "core/age/header.h"
#include "core/format/summary.h"

namespace harc {

inline constexpr std::string_view kPublicStanzaType = "harc";

// Goes after `earlier`, which its checksum covers too.
age::Stanza public_stanza(const format::Summary& summary, const std::vector<age::Stanza>& earlier);

// Throws Error::Kind::damaged if there is such a stanza and it fails its checksum.
void check_public_stanza(const age::Header& header);

// The size, at least `least`, to which to pad the archive that has this final summary.
uint64_t padded_size(const format::Summary& summary, uint64_t least, uint64_t chunks_offset);

// Reads the header and the last bytes of a file. Nothing if it is not encrypted or has no such
// stanza, as with a passphrase, or if it is damaged or unreadable. The summary has totals only if
// the file is whole, and then they say only whether there are omissions. Every base counts as
// needed.
std::optional<format::Summary> read_public_summary(const ByteSource& file);

}  // namespace harc
