#include "core/lola/analysis/names/declarations.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include <fmt/core.h>

#include "core/base/nearest.hpp"
#include "core/lola/analysis/limits.hpp"
#include "core/lola/analysis/names/tags.hpp"
#include "core/lola/syntax/parser.hpp"
#include "core/lola/syntax/token_cursor.hpp"

namespace lola {
namespace {

bool check_not_reserved(const ast::Name& name, Report& report) {
  const bool reserved = is_reserved(name.text);
  if (reserved) {
    report.error(name.span, fmt::format("`{}` is a reserved word", name.text),
                 "it is one in any letter case; choose another name");
  }
  return !reserved;
}

ValueOrFault read_override(const ConstantOverride& setting, const Type& type) {
  const std::optional<ast::Expr> literal = parse_literal(setting.value);
  const bool quoted = literal && literal->kind == ast::ExprKind::string;
  if (type == Type::string() && !quoted) {
    return Value{setting.value};
  }
  return literal ? read_constant(*literal, type) : Diagnostic{};
}

class Declarer {
 public:
  Declarer(std::span<const Source> sources, const CompileOptions& options, Report& report)
      : options_(options), report_(report) {
    spec().sources.assign(sources.begin(), sources.end());
    declared_.options = &options;
    declared_.scopes.resize(sources.size());
  }

  Declared run(std::span<const ast::File> files) {
    check_stream_count(files);
    for (std::size_t i = 0; i < files.size(); ++i) {
      declare_file(files[i], declared_.scopes[i]);
    }
    check_overrides_used();
    name_outputs();
    return std::move(declared_);
  }

 private:
  Spec& spec() { return declared_.resolved.draft.spec; }

  UniqueNames& stream_names() { return declared_.resolved.draft.stream_names; }

  void check_stream_count(std::span<const ast::File> files) {
    std::size_t streams = 0;
    for (std::uint32_t i = 0; i < files.size(); ++i) {
      streams += files[i].inputs.size() + files[i].outputs.size();
      if (streams > limits::streams) {
        report_.abandon({i, 0, 0}, fmt::format("there are more than {} streams", limits::streams),
                        "split the rules over several monitors");
      }
    }
  }

  void declare_file(const ast::File& file, Scope& scope) {
    first_declarations_.clear();
    scope.doubtful.insert(file.unparsed_words.begin(), file.unparsed_words.end());
    check_tags(file.tags, TagPlace::file, report_);
    spec().tags.insert(spec().tags.end(), file.tags.begin(), file.tags.end());
    for (const ast::Name& module : file.imports) {
      import(module, scope);
    }
    for (const ast::Constant& constant : file.constants) {
      declare_constant(constant, scope);
    }
    for (const ast::Input& input : file.inputs) {
      declare_input(input, scope);
    }
    const std::size_t first = spec().outputs.size();
    for (const ast::Output& output : file.outputs) {
      declare_output(output, scope);
    }
    for (std::size_t i = 0; i < file.outputs.size(); ++i) {
      if (file.outputs[i].mirror) {
        link_mirror(*file.outputs[i].mirror, declared_.definitions[first + i]);
      }
      declare_signature(id_at<OutputId>(first + i));
    }
  }

  void import(const ast::Name& module, Scope& scope) {
    if (module.text == "math") {
      scope.imports_math = true;
    } else if (module.text == "regex") {
      scope.imports_regex = true;
    } else {
      report_.error(module.span, fmt::format("unknown module `{}`", module.text),
                    "there are `math` and `regex`");
    }
  }

  /// No symbol means that the declaration is faulty.
  void bind(const ast::Name& name, std::optional<Symbol> symbol, Scope& scope) {
    const auto [earlier, is_new] = first_declarations_.emplace(name.text, name.span);
    if (!is_new) {
      const auto [first, second] =
          std::minmax(earlier->second, name.span, [](Span a, Span b) { return a.begin < b.begin; });
      report_.error(second, fmt::format("`{}` is declared twice", name.text),
                    fmt::format("rename this or the one at {}", place(first, spec().sources)));
      scope.symbols.erase(name.text);
    }
    if (is_new && check_not_reserved(name, report_) && symbol) {
      scope.symbols.emplace(name.text, std::move(*symbol));
    } else {
      scope.doubtful.insert(name.text);
    }
  }

  void declare_constant(const ast::Constant& constant, Scope& scope) {
    constant_names_.emplace_back(constant.name.text);
    const std::optional<Type> type = read_type(constant.type, report_);
    if (!type) {
      bind(constant.name, std::nullopt, scope);
      return;
    }
    ConstantSymbol symbol{*type, read_constant(constant.value, *type)};
    apply_overrides(constant, symbol);
    if (const Value* value = std::get_if<Value>(&symbol.value)) {
      spec().constants.push_back({std::string(constant.name.text), *type, *value});
    }
    bind(constant.name, std::move(symbol), scope);
  }

  void apply_overrides(const ast::Constant& constant, ConstantSymbol& symbol) {
    for (const ConstantOverride& setting : options_.overrides) {
      if (setting.name != constant.name.text) {
        continue;
      }
      ValueOrFault value = read_override(setting, symbol.type);
      if (std::holds_alternative<Value>(value)) {
        symbol.value = std::move(value);
      } else {
        report_.error(constant.name.span,
                      fmt::format("cannot set `{}` to `{}`", setting.name, setting.value),
                      fmt::format("give a literal of type {}", to_string(symbol.type)));
      }
    }
  }

  void check_overrides_used() {
    for (const ConstantOverride& setting : options_.overrides) {
      const bool doubtful = std::ranges::any_of(declared_.scopes, [&](const Scope& scope) {
        return scope.doubtful.contains(setting.name);
      });
      if (!doubtful && std::ranges::count(constant_names_, setting.name) == 0) {
        report_.error({}, fmt::format("there is no constant `{}` to set", setting.name),
                      base::did_you_mean(setting.name, constant_names_,
                                         "only a name declared with `constant` can be set"));
      }
    }
  }

  void declare_input(const ast::Input& input, Scope& scope) {
    check_tags(input.tags, TagPlace::input, report_);
    check_parameter_names(input.parameters, report_);
    for (const ast::Parameter& parameter : input.parameters) {
      if (parameter.type) {
        read_type(*parameter.type, report_);
      }
    }
    std::optional<Type> type = read_type(input.type, report_);
    if (type && has_optional_part(*type)) {
      report_.error(input.type.span, "an input cannot be optional",
                    "remove the `?`: an event simply leaves out an input that has no value");
      type.reset();
    }
    const bool sound = type && !first_declarations_.contains(input.name.text);
    bind(input.name, sound ? add_or_share(input, *type) : std::nullopt, scope);
  }

  std::optional<Symbol> add_or_share(const ast::Input& input, const Type& type) {
    const std::string name(input.name.text);
    const auto [entry, is_new] = inputs_.emplace(name, id_at<InputId>(spec().inputs.size()));
    if (is_new) {
      spec().inputs.push_back({{stream_names().take(name), type, input.name.span, input.tags}});
      if (spec().inputs.back().is_clock()) {
        check_clock_tags(input.tags, report_);
      }
      return entry->second;
    }
    Input& shared = spec().inputs[index(entry->second)];
    const std::string_view difference =
        shared.type == type ? merge_input_tags(shared.tags, input.tags, name) : "type";
    if (difference.empty()) {
      return entry->second;
    }
    report_.error(input.name.span,
                  fmt::format("the input `{}` has another {} at {}", name, difference,
                              place(shared.span, spec().sources)),
                  "files share inputs by name: make the two agree, or rename one and bind it "
                  "with `#[signal=\"...\"]`");
    return std::nullopt;
  }

  void declare_output(const ast::Output& text, Scope& scope) {
    check_tags(text.tags, text.is_trigger ? TagPlace::trigger : TagPlace::output, report_);
    check_parameter_names(text.parameters, report_);
    const OutputId id = spec().add(
        Output{{.name = std::string(text.name.text), .span = text.name.span, .tags = text.tags}});
    declared_.definitions.push_back(
        {.body = text.mirror ? nullptr : &text, .self = id, .scope = &scope});
    if (text.is_trigger) {
      spec().outputs.back().trigger = spec().triggers.size();
      spec().triggers.push_back(id);
    } else {
      bind(text.name, id, scope);
    }
  }

  void link_mirror(const ast::Mirror& mirror, Definition& definition) {
    const Symbol* symbol = definition.scope->find(mirror.original.text);
    const auto* original = std::get_if<OutputId>(symbol);
    const Definition* found =
        original != nullptr ? &declared_.definitions[index(*original)] : nullptr;
    if (found != nullptr && found->body != nullptr && found->filter == nullptr) {
      definition.body = found->body;
    } else if (symbol != nullptr || !definition.scope->doubtful.contains(mirror.original.text)) {
      report_.error(mirror.original.span,
                    fmt::format("there is no output `{}` to mirror", mirror.original.text),
                    "the original must be an output with clauses of its own; for an input, write "
                    "`output b eval when condition with a`");
    }
    definition.filter = &mirror.condition;
  }

  void declare_signature(OutputId id) {
    const ast::Output* body = declared_.definitions[index(id)].body;
    if (body == nullptr) {
      return;
    }
    parameters_ += body->parameters.size();
    if (body->parameters.size() > limits::tuple_values || parameters_ > limits::expressions) {
      report_.abandon(body->name.span, "there are too many parameters",
                      fmt::format("a stream takes up to {}", limits::tuple_values));
    }
    StatedTypes& stated = declared_.resolved.stated;
    std::vector<Parameter>& parameters = spec().outputs[index(id)].parameters;
    for (const ast::Parameter& parameter : body->parameters) {
      if (const auto type = parameter.type ? read_type(*parameter.type, report_) : std::nullopt) {
        stated.parameters.push_back({id, parameters.size(), *type, parameter.type->span});
      }
      parameters.push_back({std::string(parameter.name.text)});
    }
    if (const auto type = body->type ? read_type(*body->type, report_) : std::nullopt) {
      stated.outputs.emplace(id, *type);
    }
  }

  void name_outputs() {
    std::unordered_map<std::string, std::size_t> declaring_sources;
    for (const Scope& scope : declared_.scopes) {
      for (const auto& [name, symbol] : scope.symbols) {
        declaring_sources[std::string(name)] +=
            std::holds_alternative<ConstantSymbol>(symbol) ? 0U : 1U;
      }
    }
    for (Output& output : spec().outputs) {
      if (!output.trigger) {
        const bool clash = declaring_sources[output.name] > 1;
        const std::string& file = spec().sources[output.span.source].name;
        output.name = stream_names().take((clash ? stem_of(file) + "::" : "") + output.name);
      }
    }
    for (std::size_t i = 0; i < spec().triggers.size(); ++i) {
      spec().outputs[index(spec().triggers[i])].name =
          stream_names().take(fmt::format("trigger_{}", i));
    }
  }

  const CompileOptions& options_;
  Report& report_;
  Declared declared_;
  std::unordered_map<std::string, InputId> inputs_;
  std::vector<std::string> constant_names_;
  /// In the current source.
  std::unordered_map<std::string_view, Span> first_declarations_;
  std::size_t parameters_ = 0;
};

}  // namespace

Declared declare(std::span<const Source> sources, std::span<const ast::File> files,
                 const CompileOptions& options, Report& report) {
  return Declarer(sources, options, report).run(files);
}

void check_parameter_names(std::span<const ast::Parameter> parameters, Report& report) {
  std::unordered_set<std::string_view> seen;
  for (const ast::Parameter& parameter : parameters) {
    const ast::Name& name = parameter.name;
    if (check_not_reserved(name, report) && !seen.insert(name.text).second) {
      report.error(name.span, fmt::format("there are two parameters `{}`", name.text),
                   "rename one of them");
    }
  }
}

}  // namespace lola
