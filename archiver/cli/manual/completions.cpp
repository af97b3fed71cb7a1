#include "archiver/cli/manual/completions.h"

#include <fmt/format.h>

#include <algorithm>

#include "archiver/cli/commands.h"
#include "archiver/cli/terminal/wording.h"

namespace harc::cli {
namespace {

// What may be typed at one place.
struct Offer {
  PathKind path = PathKind::none;
  std::vector<std::string_view> choices;
};

// The shells are not told which operand they are at; files cover folders too.
Offer operand_offer(const Command& command) {
  Offer offer;
  for (const Operand& operand : command.operands) {
    if (offer.path != PathKind::file && operand.path != PathKind::none) offer.path = operand.path;
    offer.choices.insert(offer.choices.end(), operand.choices.begin(), operand.choices.end());
  }
  return offer;
}

// The top level, which has the empty name, and each group.
std::vector<std::string_view> all_groups() {
  std::vector<std::string_view> groups{""};
  for (const Command& command : all_commands()) {
    if (std::ranges::count(groups, group_of(command)) == 0) groups.push_back(group_of(command));
  }
  return groups;
}

std::string summary_of(std::string_view group, std::string_view word) {
  const std::string name = group.empty() ? std::string(word) : fmt::format("{} {}", group, word);
  const auto found = std::ranges::find(all_commands(), name, &Command::name);
  return found == all_commands().end() ? join(next_words(word), ", ") : std::string(found->summary);
}

// A word in single quotes, which all three shells read alike as long as it has no backslash.
std::string shell_word(std::string_view text) {
  return "'" + join(split(text, '\''), "'\\''") + (text.ends_with('\'') ? "'\\'" : "'");
}

std::string bash_offer(const Offer& offer) {
  if (!offer.choices.empty()) return "_harc_offer -W " + shell_word(join(offer.choices, " "));
  if (offer.path == PathKind::none) return ":";
  return offer.path == PathKind::folder ? "_harc_offer -d" : "_harc_offer -f";
}

std::string bash_case(const Command& command) {
  std::string text = fmt::format("    '{} '*)\n      case $previous in\n", command.name);
  std::string flags;
  for (const Option& option : options_of(command)) {
    flags += fmt::format(" --{}", option.name);
    if (option.value.empty()) continue;
    const std::string letter = option.letter != 0 ? fmt::format(" | -{}", option.letter) : "";
    text += fmt::format("        --{}{}) {} ;;\n", option.name, letter,
                        bash_offer({option.path, option.choices}));
  }
  text +=
      fmt::format("        *) if [[ $current == -* ]]; then _harc_offer -W '{}'; else {}; fi ;;\n",
                  flags.substr(1), bash_offer(operand_offer(command)));
  return text + "      esac ;;\n";
}

std::string zsh_action(const Offer& offer) {
  if (!offer.choices.empty()) return "(" + join(offer.choices, " ") + ")";
  if (offer.path == PathKind::none) return " ";
  return offer.path == PathKind::folder ? "_files -/" : "_files";
}

std::string zsh_case(const Command& command) {
  const size_t name_words = split(command.name, ' ').size();
  std::string text =
      fmt::format("  '{0} '*)\n    shift {1} words\n    (( CURRENT -= {1} ))\n    _arguments -s -S",
                  command.name, name_words);
  for (const Option& option : options_of(command)) {
    const bool takes_value = !option.value.empty();
    std::string rest = fmt::format("[{}]", option.help);
    if (takes_value) {
      rest += fmt::format(":{}:{}", option.value, zsh_action({option.path, option.choices}));
    }
    const auto add = [&](const std::string& flag) {
      text += " \\\n      " +
              shell_word(fmt::format("{}{}{}", option.repeatable ? "*" : "", flag, rest));
    };
    add(fmt::format("--{}{}", option.name, takes_value ? "=" : ""));
    if (option.letter != 0) add(fmt::format("-{}{}", option.letter, takes_value ? "+" : ""));
  }
  return text + fmt::format(" \\\n      '*:argument:{}' ;;\n", zsh_action(operand_offer(command)));
}

std::string fish_offer(const Offer& offer) {
  if (!offer.choices.empty()) return "-f -a " + shell_word(join(offer.choices, " "));
  if (offer.path == PathKind::none) return "-f";
  return offer.path == PathKind::folder ? "-f -a '(__fish_complete_directories)'" : "-F";
}

std::string fish_lines(const Command& command) {
  const std::string start = fmt::format("complete -c harc -n '__harc_within {}'", command.name);
  std::string text = fmt::format("{} {}\n", start, fish_offer(operand_offer(command)));
  for (const Option& option : options_of(command)) {
    text += fmt::format("{} -l {}", start, option.name);
    if (option.letter != 0) text += fmt::format(" -s {}", option.letter);
    if (!option.value.empty()) text += " -r " + fish_offer({option.path, option.choices});
    text += fmt::format(" -d {}\n", shell_word(option.help));
  }
  return text;
}

}  // namespace

std::string bash_completion() {
  std::string script = R"(# bash completion for harc
_harc_offer() {
  [[ $1 == -W ]] || compopt -o filenames 2>/dev/null
  mapfile -t COMPREPLY < <(compgen "$@" -- "$current")
}

_harc() {
  local current=$2 previous=$3
  COMPREPLY=()
  # bash splits --option=value into three words.
  [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}
  local IFS=$' \t\n'
  case "${COMP_WORDS[*]:1:COMP_CWORD-1} " in
)";
  for (const Command& command : all_commands()) script += bash_case(command);
  for (const std::string_view group : all_groups()) {
    script += fmt::format("    '{} ') {} ;;\n", group, bash_offer({.choices = next_words(group)}));
  }
  return script + "    *) _harc_offer -f ;;\n  esac\n}\n\ncomplete -F _harc harc\n";
}

std::string zsh_completion() {
  std::string script = "#compdef harc\n\nlocal -a choices\ncase \"${words[2,CURRENT-1]} \" in\n";
  for (const Command& command : all_commands()) script += zsh_case(command);
  for (const std::string_view group : all_groups()) {
    script += fmt::format("  '{} ')\n    choices=(\n", group);
    for (const std::string_view word : next_words(group)) {
      const std::string choice = fmt::format("{}:{}", word, summary_of(group, word));
      script += fmt::format("      {}\n", shell_word(choice));
    }
    script += "    )\n    _describe command choices ;;\n";
  }
  return script + "  *) _files ;;\nesac\n";
}

std::string fish_completion() {
  std::string script = R"(# fish completion for harc
function __harc_typed
    set -l words (commandline -opc)
    echo "$words[2..] "
end

function __harc_after
    test (__harc_typed) = "$argv "
end

function __harc_within
    string match -q -- "$argv *" (__harc_typed)
end

)";
  for (const std::string_view group : all_groups()) {
    for (const std::string_view word : next_words(group)) {
      script += fmt::format("complete -c harc -n '__harc_after {}' -f -a {} -d {}\n", group, word,
                            shell_word(summary_of(group, word)));
    }
  }
  for (const Command& command : all_commands()) script += fish_lines(command);
  return script;
}

}  // namespace harc::cli
