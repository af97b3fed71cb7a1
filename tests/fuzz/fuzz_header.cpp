// What `harc huffman decode` reads: a header in some text encoding, the separator, and a body.
#include "core/huffman/study/body.h"
#include "core/text/text_decoder.h"
#include "tests/fuzz/fuzzing.h"

namespace harc::fuzz {
namespace {

namespace study = huffman::study;

void try_header(std::string_view input) {
  const size_t separator = std::min(input.find(kSeparator), input.size());
  const std::string_view body = input.substr(std::min(separator + kSeparator.size(), input.size()));
  study::Header header;
  if (!succeeds([&] {
        TextDecoder decoder;
        const size_t split = separator - separator / 3;
        std::string text = decoder.decode(input.substr(0, split));
        text += decoder.decode(input.substr(split, separator - split));
        text += decoder.decode({});
        header = study::parse_header(text);
      })) {
    return;
  }
  const study::Header again = study::parse_header(study::format_header(header));
  require(again.codes == header.codes && again.counts == header.counts,
          "a header comes back the same");
  succeeds([&] {
    study::BodyDecoder decoder(header);
    size_t bytes = decoder.decode(body.substr(0, body.size() / 2)).size();
    bytes += decoder.decode(body.substr(body.size() / 2)).size();
    decoder.finish();
    require(bytes == study::total_bytes(header.counts), "a body gives what its header counts");
  });
}

}  // namespace
}  // namespace harc::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  harc::fuzz::try_header(harc::as_text({data, size}));
  return 0;
}
