#include "core/lz/presets.h"

#include <initializer_list>

namespace harc::lz {
namespace {

// Each text has one hexadecimal digit for each symbol's length; symbols past its end have no word.
// docs/format-lz.md says where the codes came from; bench/tools/lz_train.cpp makes codes like them.
std::vector<huffman::Preset> parse(std::initializer_list<std::string_view> texts) {
  std::vector<huffman::Preset> parsed;
  parsed.reserve(texts.size());
  for (const std::string_view text : texts) {
    huffman::CodeLengths lengths{};
    for (size_t i = 0; i < text.size(); ++i) {
      lengths[i] = static_cast<uint8_t>(text[i] <= '9' ? text[i] - '0' : text[i] - 'a' + 10);
    }
    parsed.emplace_back(lengths);
  }
  return parsed;
}

}  // namespace

const Presets& presets() {
  // NOLINTBEGIN(bugprone-suspicious-missing-comma): a preset takes up to four lines
  static const Presets built{
      .literals = parse({
          "000000000a50000000000000000000003b79abb7779a7768889aaaabab8a979b"
          "b898989aa8bb99898b8889babab989b79476546664a856546a54467786aabab0",
          "000000000650000000000000000000003989ba8a767967777778999a9a87978b"
          "a787778897ba78777b77789999baa9b5b575546765a85655695556777799a8b0",
          "000000000b80000000000000000000004b5abbb899ba754744445555557b8789"
          "b9abb99aaabbaa9abb9989babbaaaabab676657766b867667b666777899abbb0",
          "000000000860000000000000000000004b69abaa889b7666666788898878776b"
          "a898889998bb88998b9889aaaababbb7b465546664985655595546777799b9b0",
          "0000000006600b0000000000000000004b79bbaa887a7777666778888988a89b"
          "b676667776b966666a66678888babab5b576646775b866556a55567877a9b9b0",
          "4678778869999995799999aa7aaaa9a87aaa59aa88aa9a9a87aa99aa87a998a9"
          "7698679946aa68aa8aa988999aa999a99aa9997a9aaa9aa99a9977999aa98999"
          "89a6769985a596aa8baa9aaa9abaaaba9bbaaaba9abaaaaa9aba9a8999999999"
          "78888887999aaaaa8989aa9a9aa9aa998a9a9a99579899988999998889889885",
          "35666677677777777888888888888999698889988799887899999999999a9999"
          "9999889999aa99899a989aaaaa7a9ab6a6876578768967667a565799888b78bb"
          "8bbb8bbb8aab9bbb8bbbabba8bbbabbb8bbbab9b9ab9abbb9bbbbbbbabbbbbbb"
          "abbbbbbbbbbbbbbb779b7bba7b6bb9bb9bbbbbbbbabbbbbb79b9abbb9b9bbbba",
          "9bbbabbabb6bb7bbbbbbbbbbbbbbbbbb3b9ba9ba88ab6778777888888898abab"
          "b8988899a8aa88888b9889a9bbbbbbb9b475646664a856556a55467787abbbbb"
          "bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb"
          "bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb",
      }),
      .tokens = parse({
          "bbbbbbbbbbbbbbbb6778788889888884999a9aaaaaaabbb699aaaabbbbbbbbb7"
          "abbbabbbbbbbbbb8abbabbbbbbbbbbb8bbbbabbbbbbbbbb999989aaabbabbbb8"
          "8555566667677774b77888999999aaa7b7888999999aaaa7b78888999aa9aaa7"
          "b78889999a9aaab7b888999aaaaabbb7b889999a9aaabbb7b556667778888885",
          "bbbbbbbbbbbbbbbb8899aaabbabbbbb7abbbbbbbbbbbbbb9bbbbbbbbbbbbbbb9"
          "bbbbbbbbbbbbbbbabbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbabbbbbbbbbbbbbba"
          "8444555566677774b6777888999aaaa7b677888899a9aaa7b677888999aaabb7"
          "b77888999aaabba8b788899aaababbb8b788999aabbbbbb8b556677788889996",
          "bbbbbbbbbbbbbbbb89a9aabbbbbbbbb9abbbbbbbbbbbbbbabbbbbbbbbbbbbbbb"
          "bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbaabbbbbbbbbbbbba"
          "a445566677888896b56778889aaabbb9b6778899aaaabbb9b6778899aaabbbb9"
          "b6778899aaabbbb9b678899aaabbbbb9b678899aabbbbbbab345566778889997",
          "bbbbbbbbbbbbbbbb89999aaaaaaabab6abbbbbbbbbbbbbb8bbbbbbbbbbbbbbb8"
          "bbbbbbbbbbbbbbb9bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbba"
          "8a44455556666773bb777888999aaaa7bb77888999aaabb7bb77888999aaabb7"
          "bb78889999aaaba7bb788999aaaabbb8bb88899aaabbbbb8bb56667778889996",
          "bbbbbbbbbbbbbbbb566677889998a9a777688889998aaaa788a9b9bbbbbbbbb9"
          "9aababbbbbabbbba9abaaabbbbbbbbba9aabaabbbbbbbbaa788889a9bbbbbbb9"
          "8566677888898aa7b6778999aaaaabb8b6678899a99abbb9b678989aaabbbbb9"
          "b678899aaaabbbb9b7889999babbbbb9b788999abaabbbbab345566777889997",
          "bbbbbbbbbbbbbbbb89999aaabbbbbbb8bbbbbbbbbbbbbbbabbbbbbbbbbbbbbb9"
          "bbbbbbbbbbbbbbbabbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbaabbbbbbbbbbbbba"
          "9a44455566677775bb6677888999aaa8bb667788999aaab8bb67788899aaabb8"
          "bb67788999aaabb8bb7788999aaabbb8bb788899aabbbbb9bb45566778889996",
      }),
      .literal_lengths = parse({
          "0000000444445555555566566666677777777777888888888888889889999999"
          "9999999999aaaaaaaaa9aaabbbbabbabbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb"
          "bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb"
          "bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbba",
          "00000003344444555566666677777777888888899999999999aaaaaaaaaabaab"
          "ababbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb"
          "bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb"
          "bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb",
      }),
      .match_lengths = parse({
          "0000000000000000000445555555566666666666666666677777777777787777"
          "88888888778888888998898999999a99aa99a99aaaaaaaaaaaaaaaaaaaaaaaba"
          "bbabbaaabbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb"
          "bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb7",
          "0000000000000000000344444555555566666667777777878888888888899999"
          "99999999aaaaaaaaaaaaaaaaabbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb"
          "bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb"
          "bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb9",
      }),
      .distance_codes = parse({
          "69aa998866666666555555555555555566555666666666668888888800000000"
          "0000000000000000000000000000000000000000000000000000000000000000"
          "0000000000000000600000000000000000000000000000000000000000000000",
          "6bbbb99977777777666666666666666655555555566566656666666667777766"
          "9999999900000000000000000000000000000000000000000000000000000000"
          "0000000000000000600000000000000000000000000000000000000000000000",
          "6babaaa988888877666666666666666666666666666666666666666666666666"
          "6676767677777777aaaaaaa90000000000000000000000000000000000000000"
          "0000000000000000600000000000000000000000000000000000000000000000",
          "6b9b9aaa88878777666676766666666666666666766676766676667676777776"
          "77777776777777777777777788888888bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb"
          "bbbbbbbbbbbbbbbb500000000000000000000000000000000000000000000000",
          "8bbbbbba99998888777777777777777776676777666666666666666666666666"
          "66666666666666667777777788888888bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb"
          "bbbbbbbbbbbbbbbb600000000000000000000000000000000000000000000000",
          "5989778776767666666666766666666566767676767676667776777677767777"
          "8887887799989999aaa9baa9bbbbbbbabbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb"
          "bbbbbbbbbbbbbbbb300000000000000000000000000000000000000000000000",
      }),
  };
  // NOLINTEND(bugprone-suspicious-missing-comma)
  return built;
}

}  // namespace harc::lz
