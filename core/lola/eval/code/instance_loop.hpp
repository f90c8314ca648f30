#pragma once

#include "core/lola/eval/code/assembler.hpp"
#include "core/lola/eval/state/instances.hpp"

namespace lola::eval {

/// Emits a loop over the Records that `source` gives when the loop is reached. `body` emits what
/// is done for each, and gets the cell that points to the record.
template <class Source, class Body>
void emit_instance_loop(Assembler& code, Source source, Body body) {
  struct Cursor {
    Records rest;
    Cell current;

    bool advance() {
      if (rest.empty()) {
        return false;
      }
      current.slot = Slot::of(rest.front());
      rest = rest.subspan(1);
      return true;
    }
  };

  Cursor* cursor = code.keep(Cursor{});
  const Label again = code.label();
  const Label done = code.label();
  code.jump_if(done, [cursor, source] {
    cursor->rest = source();
    return !cursor->advance();
  });
  code.bind(again);
  body(&cursor->current);
  code.repeat_if(again, [cursor] { return cursor->advance(); });
  code.bind(done);
}

}  // namespace lola::eval
