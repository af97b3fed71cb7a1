// What every command shares, through the real program: parsing, hints, help, and the manual.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <sstream>

#include "archiver/text/input_file.h"
#include "core/base/kernel.h"
#include "tests/support/outcome_matchers.h"
#include "tests/support/temp_folder.h"

namespace harc::test {
namespace {

using testing::HasSubstr;
using testing::Not;

std::vector<std::string> lines_of(const std::string& text) {
  std::vector<std::string> lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  return lines;
}

class CommandLine : public testing::Test {
 protected:
  Outcome shell(const std::string& script) const { return run_shell(folder, script); }

  bool has_program(const std::string& name) const { return shell("type " + name).status == 0; }

  std::vector<std::string> commands() const {
    return lines_of(
        shell("harc --help | sed -En '/^Commands:/,/^$/s/^  ([a-z]+( [a-z]+)?)  .*/\\1/p'").out);
  }

  std::vector<std::string> options_of(const std::string& command) const {
    return lines_of(
        shell("harc " + command + " -h | sed -En 's/^  (-., |    )(--[a-z-]+).*/\\2/p'").out);
  }

  TempFolder folder;
};

TEST_F(CommandLine, AWrongOneGetsStatusTwoAndItsCauseWhateverIsOnTheDisk) {
  for (const auto& [line, complaint] : std::vector<std::pair<std::string, std::string>>{
           {"", "a command is missing"},
           {"pakc a b", "did you mean 'harc pack'"},
           {"extract a", "did you mean 'harc unpack'"},
           {"-xzf a", "did you mean 'harc unpack'"},
           {"huffman explian", "did you mean 'harc huffman explain'"},
           {"pack a b --exlude c", "did you mean --exclude?"},
           {"pack a b --codec", "--codec needs a value"},
           {"pack a b --codec gzip", "choose store, huffman, lz or zstd"},
           {"pack a b --codec huffman --level 9", "--level needs --codec lz or zstd"},
           {"pack a b --force=no", "--force takes no value"},
           {"pack a b -j -1", "--threads takes a whole number"},
           {"pack a b --archive-mode 689", "octal"},
           {"pack a b --max-shrink nan", "percentage"},
           {"pack a b --time 2031-02-29", "ISO 8601"},
           {"pack a b --from-command dump", "NAME=COMMAND"},
           {"pack a b -X absent --exclude 'a['", "malformed"},
           {"pack --since= a b", "--since has an empty name"},
           {"pack -C a b -C c d e", "only once"},
           {"pack -T - --stdin-name a b", "standard input"},
           {"pack a - -X absent --verify", "standard output"},
           {"pack a b -X absent --since c --reuse d", "exclude each other"},
           {"pack --require absent --stdin-name ../a b", "cannot be the name"},
           {"pack a b --forc", "did you mean --force?"},
           {"pack a b --labe", "did you mean --label?"},
           {"pack a b --ex=c", "unknown option '--ex'"},
           {"pack a b -nC", "-nC needs a value"},
           {"pack a b -:", "unknown option '-:'"},
           {"pack a b -nZ", "unknown option '-Z'"},
           {"-q pakc a b", "did you mean 'harc pack'"},
           {"pack a", "name what to pack"},
           {"unpack a ''", "DEST is an empty name"},
           {"unpack a b c", "unexpected argument 'c'"},
           {"unpack a --no-owner --ownership-by-name", "cannot be used together"},
           {"cat a", "PATH is missing"},
           {"cat a b --offset 99999999999T", "number of bytes"},
           {"huffman explain", "either FILE or --text"},
           {"list $'--\\e[2J'", "'--\\x1b[2J'"}}) {
    EXPECT_THAT(shell("harc " + line), fails_with(2, complaint)) << line;
  }
}

TEST_F(CommandLine, OptionsMayStandAnywhereAndOperandsAreLiteral) {
  for (const char* name : {"-v", "[a,b]", "--", "x=y"}) folder.write(name, name);
  EXPECT_THAT(shell("harc -j1 pack '[a,b]' --no-sync x=y -- -v -- out.harc && harc list out.harc"),
              prints("--\n-v\n[a,b]\nx=y\n"));
}

TEST_F(CommandLine, BracketsAndPosixlyCorrectChangeNothing) {
  for (const char* name : {"[[aa]]/[a]", "[[aa]]/a]", "[a]/other"}) folder.write(name, name);
  EXPECT_THAT(shell("POSIXLY_CORRECT=1 harc pack '[[aa]]' - --exclude '[[aa]]' --label '[[aa]]' |"
                    "tee a.harc | harc list -"),
              prints("[[aa]]\n[[aa]]/[a]\n"));
  EXPECT_THAT(shell("harc info --json a.harc").out, HasSubstr(R"("label":"[[aa]]")"));
}

TEST_F(CommandLine, AnOptionsValueIsNeverTakenForAnythingElse) {
  folder.write("unpack/--force=", "");
  folder.write("unpack/kept", "");
  EXPECT_THAT(shell("harc -C unpack pack --exclude --force= . a.harc && harc list a.harc"),
              prints("kept\n"));
  EXPECT_THAT(shell("harc pack -nqCunpack --exclude=-* -j 1 kept b.harc"), prints("kept\n"));
  EXPECT_THAT(shell("harc pack --exclude -- -nC --force= . b.harc"), fails_with(1, "'--force="));
}

TEST_F(CommandLine, SwappedArgumentsGetTheRightOrderAndHarmNothing) {
  folder.write("dir/file", "precious");
  EXPECT_THAT(shell("harc pack out.harc dir/file"), fails_with(1, "harc pack dir/file out.harc"));
  ASSERT_THAT(shell("harc pack dir out.harc"), prints(""));
  EXPECT_THAT(shell("harc pack out.harc dir/file"), fails_with(1, "The archive comes last"));
  EXPECT_THAT(shell("harc unpack new out.harc"), fails_with(1, "harc unpack out.harc new"));
  EXPECT_THAT(shell("harc cat out.harc absent").err, Not(HasSubstr("Did you mean")));
  EXPECT_EQ(folder.read("dir/file"), "precious");
}

TEST_F(CommandLine, TheVersionNamesTheKernel) {
  EXPECT_THAT(shell("HARC_KERNEL=mmx harc list a"), fails_with(2, "HARC_KERNEL=mmx"));
  for (const Kernel kernel : kAllKernels) {
    const std::string name(kernel_name(kernel));
    EXPECT_THAT(shell("HARC_KERNEL=" + name + " harc --version"),
                cpu_supports(kernel) ? prints("harc " HARC_VERSION " (kernel " + name + ")\n")
                                     : fails_with(1, "this CPU lacks"));
  }
}

TEST_F(CommandLine, BadInputGetsOneMessageThatNamesItsCause) {
  folder.write("dir/file", "not an archive");
  ASSERT_THAT(shell("harc pack --no-sync dir a.harc && head -c -1 a.harc >cut.harc"), prints(""));
  for (const auto& [line, status, message] : std::vector<std::tuple<std::string, int, std::string>>{
           {"pack absent b.harc", 1, "cannot read the source 'absent': No such file or directory"},
           {"pack dir absent/b.harc", 1, "cannot write 'absent/b.harc': No such file or directory"},
           {"pack -T <(echo 'dir ') b.harc", 1, "its first name is 'dir '"},
           {"pack -T /dev/null b.harc", 1, "it is empty"},
           {"unpack a.harc dir/file/out", 1, "Not a directory"},
           {"unpack a.harc out --only absent", 1, "harc: 'absent' is not in the archive\n"},
           {"cat a.harc absent", 1, "harc: 'absent' is not in the archive\n"},
           {"list dir", 1, "Is a directory"},
           {"list dir/file", 4, "'dir/file' is not a harc archive"},
           {"unpack - out < <(true)", 4, "standard input is empty"},
           {"verify cut.harc", 4, "truncated"}}) {
    EXPECT_THAT(shell("harc " + line), fails_with(status, message)) << line;
    EXPECT_EQ(shell("harc " + line + " 2>&1 | grep -c ^harc:").out, "1\n") << line;
  }
  EXPECT_THAT(shell("ls -A"), prints("a.harc\ncut.harc\ndir\n"));
}

TEST_F(CommandLine, OutputThatCannotBeWrittenFailsTheRun) {
  EXPECT_THAT(shell("harc --help >/dev/full"), fails_with(1, "No space left"));
  EXPECT_THAT(shell("harc --version >&-"), fails_with(1, "cannot write to standard output"));
}

TEST_F(CommandLine, EveryExampleInTheHelpWorks) {
  folder.write("photos/cat.jpg", "meow");
  folder.write("notes.txt", "some notes");
  ASSERT_GE(commands().size(), 11);
  for (const std::string& command : commands()) {
    const Outcome examples = shell("harc help " + command + " | sed '1,/^Examples:/d; /^  #/d'");
    ASSERT_THAT(examples.out, HasSubstr("harc " + command));
    for (const std::string& example : lines_of(examples.out)) {
      const Outcome outcome = shell("dot() { cat; }; man() { cat; }; " + example);
      EXPECT_THAT(outcome.status, testing::AnyOf(0, 5)) << example << '\n' << outcome;
    }
  }
}

TEST_F(CommandLine, TheManualNamesEveryCommandAndOption) {
  const std::string manual = InputFile(source_path("docs/commands.md")).read_rest() +
                             InputFile(source_path("docs/huffman.md")).read_rest();
  for (const std::string& command : commands()) {
    EXPECT_TRUE(manual.find("`harc " + command) != std::string::npos) << command;
    ASSERT_THAT(options_of(command), testing::Contains("--quiet"));
    for (const std::string& option : options_of(command)) {
      EXPECT_TRUE(manual.find(option) != std::string::npos) << command << ' ' << option;
    }
  }
}

TEST_F(CommandLine, TheManPageFormatsWithoutWarnings) {
  if (!has_program("groff")) GTEST_SKIP() << "needs groff";
  const Outcome page = shell("harc generate man | groff -man -ww -Tascii -P-cbou");
  EXPECT_THAT(page.out, HasSubstr("--strip-components N"));
  EXPECT_EQ(page.err, "");
}

TEST_F(CommandLine, BashCompletesCommandsOptionsAndValues) {
  folder.write("a folder/file", "");
  const auto complete = [&](const std::string& words) {
    return shell("source <(harc generate bash); COMP_WORDS=(harc " + words + R"sh()
                  COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
                  _harc harc "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}")sh");
  };
  EXPECT_THAT(complete("unp"), prints("unpack\n"));
  EXPECT_THAT(complete("huffman e"), prints("explain encode\n"));
  EXPECT_THAT(complete("unpack x --ov"), prints("--overwrite\n"));
  EXPECT_THAT(complete("pack --codec = z"), prints("zstd\n"));
  EXPECT_THAT(complete("pack -C a"), prints("a folder\n"));
  EXPECT_THAT(complete("-q list a"), prints("a folder\n"));
}

TEST_F(CommandLine, FishCompletesCommandsOptionsAndValues) {
  if (!has_program("fish")) GTEST_SKIP() << "needs fish";
  EXPECT_THAT(
      shell(R"(env -i PATH="$PATH" HOME="$PWD" fish --no-config -c 'harc generate fish | source
      for line in unp "huffman d" "unpack x --ov" "pack --codec z"; complete -C "harc $line"; end
      ' | cut -f1)"),
      prints("unpack\ndecode\n--overwrite\nzstd\n"));
}

TEST_F(CommandLine, ZshIsGivenEachCommandsOptions) {
  if (!has_program("zsh")) GTEST_SKIP() << "needs zsh";
  const Outcome outcome = shell(R"(harc generate zsh >_harc && zsh -fc '
      _arguments() { print -rl -- $words $@ }; words=(harc huffman explain -) CURRENT=4; . ./_harc')");
  EXPECT_THAT(outcome.out, testing::StartsWith("explain\n-\n"));
  EXPECT_THAT(outcome.out, HasSubstr(":KIND:(optimal fifo max-first chain)\n"));
}

}  // namespace
}  // namespace harc::test
