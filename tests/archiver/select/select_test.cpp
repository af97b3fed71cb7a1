#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <random>
#include <set>

#include "archiver/select/list_file.h"
#include "archiver/select/pattern_set.h"
#include "core/base/error.h"
#include "tests/support/process.h"
#include "tests/support/temp_folder.h"

namespace harc {
namespace {

using namespace std::string_literals;
using test::TempFolder;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

bool matches(std::string_view pattern, std::string_view path, bool is_directory = false) {
  PatternSet set;
  set.add(pattern, "test");
  return set.last_match(path, is_directory) != nullptr;
}

TEST(PatternSet, ASlashAnchorsAPatternAtTheTop) {
  EXPECT_TRUE(matches("cache", "deep/cache"));
  EXPECT_TRUE(matches("/cache", "cache"));
  EXPECT_FALSE(matches("/cache", "deep/cache"));
  EXPECT_TRUE(matches("./cache", "cache"));
  EXPECT_FALSE(matches("./cache", "deep/cache"));
}

TEST(PatternSet, ATrailingSlashMatchesOnlyDirectories) {
  EXPECT_TRUE(matches("tmp/", "a/tmp", true));
  EXPECT_FALSE(matches("tmp/", "a/tmp", false));
}

TEST(PatternSet, MatchesBytesThatAreNotUtf8) {
  EXPECT_TRUE(matches("[\xfe]?", "\xfe\xff"));
  EXPECT_FALSE(matches("\xfe", "\xff"));
}

TEST(PatternSet, RefusesMalformedPatternsByOrigin) {
  for (const char* pattern : {"a[b", "a\\", "[[:colour:]]", "[]", "[a-"}) {
    EXPECT_THAT([&] { PatternSet().add(pattern, "--exclude"); },
                ThrowsMessage<Error>(AllOf(HasSubstr("--exclude"), HasSubstr("malformed"))));
  }
}

// A matcher that tried every way to share the text among the stars would never finish these.
TEST(PatternSet, ManyStarsCostNoExponentialTime) {
  std::string stars;
  std::string double_stars;
  std::string deep_path;
  for (int i = 0; i < 60; ++i) {
    stars += "*a";
    double_stars += "**/a/";
    deep_path += "a/a/a/";
  }
  EXPECT_FALSE(matches(stars + "b*", std::string(250, 'a')));
  EXPECT_FALSE(matches(double_stars + "b", deep_path + "a"));
}

std::string random_pattern(std::mt19937& random) {
  static const std::vector<std::string> parts{
      "a",     "b",    "ab",    "*",    "*",    "**",   "**",           "?",     "a*",
      "*b",    "*a*",  "?**",   "[ab]", "[!a]", "[]a]", "[a-c]*",       "[c-a]", "[^b]?",
      "[a/b]", "\\a",  "\\*",   "a\\ ", "a ",   "\\!a", "[[:alpha:]]b", "[a-]",  "[[:punct:]]",
      "#a",    "\\#a", "[[:a]", "***",  "[\\]]"};
  std::string pattern = random() % 4 == 0 ? "!" : "";
  if (random() % 4 == 0) pattern += '/';
  for (size_t more = random() % 3; more > 0; --more)
    pattern += parts[random() % parts.size()] + "/";
  return pattern + parts[random() % parts.size()] + (random() % 4 == 0 ? "/" : "");
}

// As the walker does it: the first parent that is excluded decides for all below it.
const Rule* deciding_rule(const PatternSet& set, const std::string& path, bool is_directory) {
  for (size_t end = path.find('/'); end != std::string::npos; end = path.find('/', end + 1)) {
    const Rule* rule = set.last_match(path.substr(0, end), true);
    if (rule != nullptr && !rule->negated) return rule;
  }
  return set.last_match(path, is_directory);
}

TEST(PatternSet, AgreesWithGitOnRandomRules) {
  const TempFolder folder;
  if (test::run({"git", "init", "-q"}, folder.path()).status != 0) GTEST_SKIP() << "needs git";
  const std::set<std::string> directories{"a", "b", "a/a", "a/ab", "b/a", "a/a/b", "a/a/b/a"};
  std::set<std::string> paths = directories;
  for (const std::string& directory : directories) {
    folder.make_directory(directory);
    for (const char* name : {"a", "b", "ab", "c", "*", "a ", "!a", "#a", "]", "-"}) {
      paths.insert({name, directory + "/" + name});
    }
  }
  std::string questions;
  for (const std::string& path : paths) questions += "./" + path + '\0';

  std::mt19937 random(1);
  for (int round = 0; round < 150; ++round) {
    PatternSet set;
    std::string rules;
    for (int line = 1; line <= 1 + round % 4; ++line) {
      const std::string pattern = random_pattern(random);
      set.add(pattern, std::to_string(line));
      rules += pattern + '\n';
    }
    std::string expected;
    for (const std::string& path : paths) {
      const Rule* rule = deciding_rule(set, path, directories.contains(path));
      expected += rule == nullptr ? "\0\0"s : ".gitignore\0"s + rule->origin + '\0' + rule->text;
      expected += "\0./"s + path + '\0';
    }
    folder.write(".gitignore", rules);
    const test::Outcome git =
        test::run({"git", "-c", "core.excludesFile=", "check-ignore", "-vnz", "--stdin"},
                  folder.path(), questions);
    ASSERT_EQ(git.out, expected) << rules << git.err;
  }
}

std::vector<std::string> list_of(std::string_view content, ListKind kind) {
  const TempFolder folder;
  folder.write("list", content);
  std::vector<std::string> lines;
  for (const ListLine& line : read_list(folder / "list", kind)) {
    lines.push_back(std::to_string(line.number) + " " + line.text);
  }
  return lines;
}

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

TEST(ListFile, MeansTheSameHoweverItWasSaved) {
  const std::u16string wide = u"*.o\r\n\r\né\U0001F600\r\n";
  const std::string last = "é\U0001F600";
  for (const std::string& saved :
       {"*.o\n\n" + last, "\xEF\xBB\xBF*.o\r\n\r\n" + last + "\r\n", "*.o\r\r" + last + "\r",
        "*.o\n\n\xEF\xBB\xBF" + last, utf16(u"\uFEFF" + wide, false), utf16(u"\uFEFF" + wide, true),
        utf16(wide, false), utf16(wide, true)}) {
    EXPECT_THAT(list_of(saved, ListKind::patterns), ElementsAre("1 *.o", "3 " + last));
  }
}

TEST(ListFile, DecodesCharactersThatStraddlePieces) {
  std::u16string wide = u"\uFEFF";
  std::string expected = "1 ";
  for (int i = 0; i < 40'000; ++i) {
    wide += u"\U0001F600";
    expected += "\U0001F600";
  }
  EXPECT_THAT(list_of(utf16(wide, false), ListKind::names), ElementsAre(expected));
}

TEST(ListFile, TakesNamesLiterally) {
  EXPECT_THAT(list_of("#a\n b \n\xfe\nc\rd\n", ListKind::names),
              ElementsAre("1 #a", "2  b ", "3 \xfe", "4 c\rd"));
  EXPECT_THAT(list_of("\xff\xfe\0a\r\n\0"s, ListKind::null_separated_names),
              ElementsAre("1 \xff\xfe", "2 a\r\n"));
}

TEST(ListFile, NamesTheFileAndLineOfWhatItCannotUnderstand) {
  EXPECT_THAT([] { list_of("a\0b\0"s, ListKind::names); },
              ThrowsMessage<Error>(AllOf(HasSubstr("list', line 1"), HasSubstr("--null"))));
  EXPECT_THAT([] { list_of("a\n[b\n", ListKind::patterns); },
              ThrowsMessage<Error>(HasSubstr("list:2")));
  EXPECT_THAT([] { list_of(utf16(u"\uFEFFa\nb", false) + "c", ListKind::patterns); },
              ThrowsMessage<Error>(HasSubstr("list', line 2: its UTF-16 is broken")));
}

TEST(PatternReach, OnlyAnAnchoredLiteralStartRulesOutADirectory) {
  for (const char* pattern : {"x", "x/", "*.jpg", "**/x", "/a/b/x", "./a/*/x", "a/[b]/x", "/a"})
    EXPECT_TRUE(may_match_below(pattern, "a/b")) << pattern;
  for (const char* pattern : {"/x", "a/c/*", "./a/bb*", "x/**"})
    EXPECT_FALSE(may_match_below(pattern, "a/b")) << pattern;
}

}  // namespace
}  // namespace harc
