// The part of Planner that decides what each message comes to.

#include <algorithm>
#include <utility>

#include "base/text.h"
#include "control/planning/command_call.h"
#include "control/planning/planner.h"
#include "media/sound.h"

namespace weft {
namespace {

bool has_kind(const std::vector<Target>& targets, Entry::Kind kind) {
  return std::ranges::any_of(targets, [&](const Target& target) { return target.entry->kind == kind; });
}

const osc::Argument& only_name(const Entry& entry, Arguments arguments) {
  if (arguments.size() == 1) return arguments[0];
  if (entry.takes_instrument())
    throw Refusal(Fault::kType, "it takes one instrument's name, but got {} arguments", arguments.size());
  throw Refusal(Fault::kType, "it takes one file name, but got {} arguments; quote a name that has spaces",
                arguments.size());
}

/// Empty if nothing is known against it.
std::string why_input_is_silent(const Engine& engine, int index) {
  const int open = engine.inputs().count();
  const std::string name = index == 0 ? "input" : fmt::format("input:{}", index + 1);
  if (open == 0) return fmt::format("no input is open, so `{}` is silent; see --input", name);
  if (index >= open)
    return fmt::format("`{}` is silent, as the server was started with {} input{}; see --inputs", name, open,
                       open == 1 ? "" : "s");
  return engine.input_wired() ? "" : fmt::format("`{}` is silent until its port is wired; see --input", name);
}

}  // namespace

void Planner::plan_message(const osc::Message& message) {
  if (context_.commands_.is_reply(message)) return;
  if (const ServerCommand* command = context_.commands_.find(message.address))
    return CommandCall::plan(*this, *command, message.arguments);

  // A mapping's source may be a parameter's address, and then the message also writes that parameter.
  MessageInterceptor& mappings = *context_.interceptor_;
  if (mappings.intercept(*this, message) && !context_.tree_.find(message.address, at_seconds_)) return;
  if ((from_controller_ || mappings.listens_near(message.address)) && is_foreign(message.address)) return;

  std::vector<Target> targets = require_targets(message.address);
  // With no arguments, a pattern is a query. It fires actions only if it matches nothing else.
  const bool readable = has_kind(targets, Entry::Kind::kParameter) || has_kind(targets, Entry::Kind::kStream);
  if (!message.arguments.empty() || !readable) return plan_writes(targets, message.arguments);
  if (client_->logs_notices) return warn("it has no value, so nothing is set");
  for (Target& target : targets) {
    if (target.entry->kind != Entry::Kind::kAction) add({Query{std::move(target)}});
  }
}

void Planner::plan_writes(const std::vector<Target>& targets, Arguments arguments,
                          std::optional<double> glide_seconds) {
  const Entry::Kind kind =
      has_kind(targets, Entry::Kind::kParameter) ? Entry::Kind::kParameter : Entry::Kind::kAction;
  std::optional<Refusal> type_mismatch;
  bool planned = false;
  for (const Target& target : targets) {
    if (target.entry->kind != kind) continue;
    try {
      if (targets.size() == 1 && !target.entry->frame_export) require_unclaimed(target);
      plan_write(target, arguments, glide_seconds);
      planned = true;
    } catch (const Refusal& refusal) {
      if (refusal.fault() != Fault::kType) throw;
      type_mismatch = refusal;
    }
  }
  if (planned) return;
  throw type_mismatch.value_or(
      Refusal(Fault::kType, "a stream is read-only: send no arguments for a frame, or subscribe"));
}

void Planner::plan_write(const Target& target, Arguments arguments, std::optional<double> glide_seconds,
                         Values::Path glide_path) {
  const Entry& entry = *target.entry;
  // An export only reads from its instrument, so no claim blocks it.
  if (!entry.frame_export && skip_if_claimed(target)) return;
  if (glide_seconds && !entry.can_glide)
    throw Refusal(Fault::kType, "{} cannot glide; only numbers that vary by degrees can", target.address());

  if (entry.frame_export) {
    add({plan_export(target, arguments)});
  } else if (entry.is_file()) {
    add({plan_load(target, arguments)});
  } else if (entry.kind == Entry::Kind::kParameter) {
    add({WriteValues{target, check_values(entry, arguments), frames_of(glide_seconds.value_or(0)),
                     glide_path}});
  } else if (!entry.fields.empty() &&
             !(entry.required == 0 && arguments.size() == 1 && is_bang(arguments[0]))) {
    add({RunAction{target, check_values(entry, arguments)}});
  } else if (is_pressed(arguments)) {
    add({RunAction{target}});
  }
}

LoadFile Planner::plan_load(const Target& target, Arguments arguments) const {
  const Entry& entry = *target.entry;
  const std::string name = file_argument(entry, only_name(entry, arguments));
  LoadFile load{target, std::make_unique<MediaSource>(
                            context_.files_.find_media(*client_, *entry.fields[0].format, name))};
  if (const auto input = load.source->builtin != nullptr ? live_input_index(name) : std::nullopt) {
    if (const std::string why = why_input_is_silent(context_.engine_, *input); !why.empty())
      load.warnings.push_back({why, why});
  }
  return load;
}

ExportFrame Planner::plan_export(const Target& target, Arguments arguments) {
  const Entry& entry = *target.entry;
  const FrameExport& how = *entry.frame_export;
  const osc::Argument& argument = only_name(entry, arguments);
  const std::string name =
      entry.takes_instrument() ? name_argument(argument, "NAME") : text_argument(argument, "FILE");
  reserve_file_job();
  const FileAccess& files = context_.files_;
  if (!entry.takes_instrument())
    return {target, files.path_to_write(*client_, with_extension(name, how.format->own_extension))};

  const Target receiver = find_receiver(name, *how.format);
  require_unclaimed(receiver);
  // The receiver gets the file from memory. It is written too, if it can be, so that a saved state finds it.
  return {
      target,
      files.has_state_folder() ? files.path_to_write(*client_, how.transfer_name(receiver.node->name)) : "",
      receiver};
}

Target Planner::find_receiver(const std::string& name, const AssetFormat& format) const {
  if (const NodePtr node =
          context_.tree_.find_node(name.substr(name.starts_with('/') ? 1 : 0), at_seconds_)) {
    const auto entry = std::ranges::find(node->table.entries(), format.noun, &Entry::receives);
    if (entry != node->table.entries().end()) return {node, &*entry};
  }
  throw Refusal(Fault::kValue, "there is no instrument '{}' that plays a {}", printable(name, 64),
                format.noun);
}

NodePtr Planner::plan_start(const InstrumentType& type, const std::string& name) {
  NodePtr node = context_.tree_.create(type, name, at_seconds_);
  node->start_seconds = name_change_seconds();
  add({StartInstrument{node}});
  return node;
}

void Planner::plan_stop(const NodePtr& node) {
  if (const Claim* claim = context_.claims_.blocking(*node, requester()))
    throw claim_refusal("/" + node->name, *claim);
  add({StopInstrument{node, std::exchange(node->end_seconds, name_change_seconds())}});
}

}  // namespace weft
