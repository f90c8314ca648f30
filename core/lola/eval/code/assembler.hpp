#pragma once

#include <cmath>
#include <cstddef>
#include <memory>
#include <new>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "core/lola/eval/code/program.hpp"

namespace lola::eval {

/// A place in the code, which may be named before it is known.
enum class Label : std::size_t {};

/// Makes a Program out of small function objects, which may take the cycle's Stamp.
///
/// The program has its code twice. A cycle starts in the quick copy, which lacks the checks for
/// streams that were undefined in this cycle. The first such stream moves it to the careful copy.
class Assembler {
 public:
  Label label();
  void bind(Label label);
  bool is_used(Label label) const { return used_[static_cast<std::size_t>(label)]; }

  template <class Action>
  void act(Action action) {
    append<Kind::plain>([action](Stamp now) {
      call(action, now);
      return false;
    });
  }

  template <class Test>
  void jump_if(Label target, Test test) {
    append<Kind::plain>(test, target);
  }
  void jump(Label target);
  /// A test that only the careful copy makes.
  template <class Test>
  void check(Label target, Test test) {
    append<Kind::check>(test, target);
  }
  void jump_to_careful(Label target);
  /// The only jump that may go back.
  template <class Test>
  void repeat_if(Label target, Test test) {
    append<Kind::repeat>(test, target);
  }
  void halt();

  /// Writes the operation's result to the cell, and stamps it.
  template <class Operation>
  void compute(Cell* into, Operation operation) {
    append<Kind::plain>([into, operation](Stamp now) {
      *into = {Slot::of(call(operation, now)), now};
      return false;
    });
  }

  /// The same, but jumps instead if the result is a NaN or an empty optional.
  template <class Operation>
  void try_compute(Cell* into, Label failed, Operation operation) {
    jump_if(failed, [into, operation](Stamp now) {
      const auto result = call(operation, now);
      if (has_failed(result)) [[unlikely]] {
        return true;
      }
      *into = {to_slot(result), now};
      return false;
    });
  }

  /// Moves the object to where it lasts as long as the program.
  template <class Object>
  Object* keep(Object object) {
    return share(std::make_shared<Object>(std::move(object)));
  }
  template <class Object>
  Object* share(const std::shared_ptr<Object>& object) {
    kept_.push_back(object);
    return object.get();
  }

  Program finish() &&;

 private:
  enum class Kind { plain, check, to_careful, repeat };

  struct Line {
    Instruction instruction;
    Kind kind = Kind::plain;
    std::optional<Label> target;
  };

  static bool has_failed(double result) { return std::isnan(result); }
  template <class Held>
  static bool has_failed(const std::optional<Held>& result) {
    return !result;
  }
  static Slot to_slot(double result) { return Slot::of(result); }
  template <class Held>
  static Slot to_slot(const std::optional<Held>& result) {
    return Slot::of(*result);
  }

  template <class Function>
  static auto call(const Function& function, Stamp now) {
    if constexpr (std::is_invocable_v<Function, Stamp>) {
      return function(now);
    } else {
      return function();
    }
  }

  template <class Test, bool returns>
  static const Instruction* run(const Instruction* self, Stamp now) {
    const Test& test = *std::launder(reinterpret_cast<const Test*>(self->closure.data()));
    if (call(test, now)) {
      return returns ? self->target : self->target->run(self->target, now);
    }
    return self[1].run(self + 1, now);
  }

  template <Kind kind, class Test>
  void append(Test test, std::optional<Label> target = std::nullopt) {
    if constexpr (sizeof(Test) <= Instruction::closure_bytes &&
                  std::is_trivially_copyable_v<Test>) {
      // A loop returns each time round, so that the stack stays flat without optimisation too.
      Instruction instruction{.run = run<Test, kind == Kind::repeat>};
      new (instruction.closure.data()) Test(test);
      append({instruction, kind, target});
    } else {
      append<kind>([kept = keep(std::move(test))](Stamp now) { return call(*kept, now); }, target);
    }
  }

  void append(const Line& line);
  /// Where each line goes in a copy that starts at `start`, and where that copy ends.
  std::vector<std::size_t> places(std::size_t start, bool with_checks) const;

  std::vector<Line> lines_;
  /// By label: the line that follows it, and whether any line jumps there.
  std::vector<std::size_t> bound_;
  std::vector<bool> used_;
  std::vector<std::shared_ptr<void>> kept_;
};

}  // namespace lola::eval
