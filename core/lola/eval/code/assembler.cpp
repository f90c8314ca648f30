#include "core/lola/eval/code/assembler.hpp"

namespace lola::eval {
namespace {

/// Where calls are not made jumps, as in a debug build, they nest about this deep at most.
constexpr std::size_t lines_between_returns = 512;

const Instruction* go_on(const Instruction* self, Stamp) {
  return self + 1;
}

}  // namespace

Label Assembler::label() {
  bound_.push_back(0);
  used_.push_back(false);
  return static_cast<Label>(bound_.size() - 1);
}

void Assembler::bind(Label label) {
  bound_[static_cast<std::size_t>(label)] = lines_.size();
}

void Assembler::jump(Label target) {
  jump_if(target, [] { return true; });
}

void Assembler::jump_to_careful(Label target) {
  append<Kind::to_careful>([] { return true; }, target);
}

void Assembler::halt() {
  append({{.run = [](const Instruction*, Stamp) -> const Instruction* { return nullptr; }}});
}

void Assembler::append(const Line& line) {
  lines_.push_back(line);
  if (line.target) {
    used_[static_cast<std::size_t>(*line.target)] = true;
  }
  if (lines_.size() % lines_between_returns == 0) {
    lines_.push_back({{.run = go_on}});
  }
}

std::vector<std::size_t> Assembler::places(std::size_t start, bool with_checks) const {
  std::vector<std::size_t> result{start};
  for (const Line& line : lines_) {
    result.push_back(result.back() + (with_checks || line.kind != Kind::check ? 1 : 0));
  }
  return result;
}

Program Assembler::finish() && {
  const std::vector<std::size_t> quick = places(0, false);
  const std::vector<std::size_t> careful = places(quick.back(), true);
  Program program{std::vector<Instruction>(careful.back()), std::move(kept_)};
  for (const std::vector<std::size_t>* copy : {&quick, &careful}) {
    for (std::size_t i = 0; i < lines_.size(); ++i) {
      const Line& line = lines_[i];
      if (copy == &quick && line.kind == Kind::check) {
        continue;
      }
      Instruction& instruction = program.instructions[(*copy)[i]] = line.instruction;
      if (line.target) {
        const std::vector<std::size_t>& into = line.kind == Kind::to_careful ? careful : *copy;
        const std::size_t target_line = bound_[static_cast<std::size_t>(*line.target)];
        instruction.target = &program.instructions[into[target_line]];
      }
    }
  }
  return program;
}

}  // namespace lola::eval
