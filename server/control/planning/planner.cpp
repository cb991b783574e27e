#include "control/planning/planner.h"

#include <algorithm>
#include <array>
#include <utility>

#include "base/text.h"
#include "control/commands/commands.h"
#include "media/sound.h"

namespace weft {
namespace {

bool has_kind(const std::vector<Target>& targets, Entry::Kind kind) {
  return std::any_of(targets.begin(), targets.end(),
                     [&](const Target& target) { return target.entry->kind == kind; });
}

}  // namespace

bool is_reply(const osc::Message& message) {
  constexpr std::array<std::string_view, 11> kReplies = {
      "/mapping/learned", "/preset/name", "/error",  "/done",    "/late", "/welcome", "/pong",
      "/synced",          "/expired",     "/notice", "/progress"};
  const std::string& address = message.address;
  const size_t count = message.arguments.size();
  constexpr std::array<std::string_view, 5> kLists = {"/server/status", "/server/list", "/server/claims",
                                                      "/server/clients", "/mapping/list"};
  if (count > 1 && std::find(kLists.begin(), kLists.end(), address) != kLists.end()) return true;
  if (count >= 3 && (address.find("/state/") != std::string::npos || address.ends_with("/chunk"))) {
    // A chunk of a frame, if OFFSET, TOTAL and the number of values agree.
    const auto* offset = std::get_if<double>(&message.arguments[1]);
    const auto* total = std::get_if<double>(&message.arguments[2]);
    return offset != nullptr && total != nullptr && *offset + static_cast<double>(count - 3) <= *total &&
           (count > 3 || *total == 0);
  }
  return std::find(kReplies.begin(), kReplies.end(), address) != kReplies.end();
}

void Planner::begin(osc::TimeTag time) {
  const double ahead = time.immediate() ? 0 : time.seconds_since(hub_.commons.now.wall);
  if (ahead > limits::kMaxSecondsAhead) {
    throw Refusal(Fault::kLimit,
                  "the bundle is stamped {:.0f} s ahead, and the limit is {:.0f} s: check that the sender's "
                  "clock agrees "
                  "with the server's, and that its timetags count from 1900",
                  ahead, limits::kMaxSecondsAhead);
  }
  Transaction& transaction = *transactions_.emplace_back(std::make_unique<Transaction>());
  transaction.client = client_;
  transaction.performer = performer_;
  if (ahead > 0) {
    transaction.time = time;
  } else {
    transaction.ticket = client_->ticket();
    if (ahead < 0) add_effect([client = client_, ahead] { client->tell_late(-ahead); });
  }
  when_ = hub_.pipeline.seconds_of(transaction.time);
}

void Planner::check_listening(const Transaction& transaction) {
  for (const Step& step : transaction.steps) {
    if (!step.source || step.source->instrument.empty() || step.unasked || hub_.restoring) continue;
    if (hub_.directory.find_node(step.source->instrument, hub_.pipeline.seconds_of(transaction.time)))
      continue;
    blamed_ = step.node->address(*step.entry);
    throw Refusal(Fault::kValue, "it cannot listen to '{}', which is no instrument, built-in sound or file",
                  step.source->instrument);
  }
}

void Planner::submit() {
  for (const TransactionPtr& transaction : transactions_) check_listening(*transaction);
  hub_.pipeline.check_room(transactions_);
  for (TransactionPtr& transaction : std::exchange(transactions_, {})) {
    if (!transaction->steps.empty()) hub_.pipeline.submit(std::move(transaction));
  }
}

void Planner::undo() {
  for (size_t i = transactions_.size(); i-- > 0;) hub_.ledger.undo(*transactions_[i]);
}

void Planner::count_save() {
  if (client_->local() || client_->loads + ++saves_ <= limits::kMaxWaitingLoads) return;
  throw Refusal(Fault::kLimit, "{} of your loads and saves are waiting already; wait for /done",
                limits::kMaxWaitingLoads);
}

void Planner::check_claim(const Target& target) const {
  if (const Claim* claim = hub_.claims.against(*target.node, *target.entry, actors()))
    throw claimed(target.address(), *claim);
}

bool Planner::passes_over(const Target& target) {
  const Claim* claim = hub_.claims.against(*target.node, *target.entry, actors());
  if (claim != nullptr && std::exchange(last_passed_, claim) != claim) {
    add_effect([client = client_, address = target.address(), refusal = claimed(target.address(), *claim)] {
      client->refuse(address, refusal);
    });
  }
  return claim != nullptr;
}

void Planner::add_refusable_effect(const char* address, std::function<void()> effect) {
  add_effect([client = client_, address, effect = std::move(effect)] {
    try {
      effect();
    } catch (const Refusal& refusal) {
      client->refuse(address, refusal);
    }
  });
}

void Planner::add(Step step) {
  step.patron = patron_;
  step.unasked = step.unasked || patron_;
  transactions_.back()->steps.push_back(std::move(step));
  if (++steps_ > limits::kMaxStepsPerPacket && !client_->local()) {
    throw Refusal(Fault::kLimit, "the packet comes to more than {} messages", limits::kMaxStepsPerPacket);
  }
}

osc::Pattern Planner::pattern(const std::string& text) {
  if (++patterns_ > limits::kMaxPatternsPerPacket && !client_->local()) {
    throw Refusal(Fault::kLimit, "the packet has more than {} patterns", limits::kMaxPatternsPerPacket);
  }
  return make_pattern(text);
}

std::vector<Target> Planner::matches(const std::string& address) {
  if (auto target = hub_.directory.find(address, when_)) return {std::move(*target)};
  return osc::is_pattern(address) ? hub_.directory.match(pattern(address), when_) : std::vector<Target>();
}

std::vector<Target> Planner::resolve(const std::string& address) {
  std::vector<Target> targets = matches(address);
  if (targets.empty()) throw unknown(address);
  return targets;
}

bool Planner::is_foreign(const std::string& address) const {
  const std::string_view branch = branch_of(address);
  return !osc::is_pattern(address) && branch != "server" && branch != "preset" && branch != "mapping" &&
         !hub_.directory.find_node(branch, when_);
}

void Planner::plan(const osc::Message& message) {
  if (is_reply(message)) return;
  if (const ServerCommand* command = find_server_command(message.address)) {
    return plan_server_command(*this, *command, message.arguments);
  }
  const bool mapped = hub_.mappings.hear(*this, message);
  if (mapped && !hub_.directory.find(message.address, when_)) return;
  if ((from_controller_ || hub_.mappings.listens_near(message.address)) && is_foreign(message.address))
    return;

  std::vector<Target> targets = resolve(message.address);
  // With no arguments, a pattern asks. It fires actions only if it matches nothing else.
  const bool asks = has_kind(targets, Entry::Kind::kParameter) || has_kind(targets, Entry::Kind::kStream);
  if (!message.arguments.empty() || !asks) return plan_writes(targets, message.arguments);
  for (Target& target : targets) {
    if (target.entry->kind == Entry::Kind::kAction) continue;
    add({.node = target.node, .effect = [&publisher = hub_.publisher, client = client_, target] {
           publisher.answer(client, target);
         }});
  }
}

void Planner::plan_writes(const std::vector<Target>& targets, Arguments arguments,
                          std::optional<double> glide_seconds) {
  const Entry::Kind kind =
      has_kind(targets, Entry::Kind::kParameter) ? Entry::Kind::kParameter : Entry::Kind::kAction;
  std::optional<Refusal> misfit;
  bool planned = false;
  for (const Target& target : targets) {
    if (target.entry->kind != kind) continue;
    try {
      if (targets.size() == 1 && !target.entry->save) check_claim(target);
      plan_unless_claimed(target, arguments, glide_seconds);
      planned = true;
    } catch (const Refusal& refusal) {
      if (refusal.fault() != Fault::kType) throw;
      misfit = refusal;
    }
  }
  if (planned) return;
  throw misfit.value_or(
      Refusal(Fault::kType, "a stream is read-only: send no arguments for a frame, or subscribe"));
}

void Planner::plan_unless_claimed(const Target& target, Arguments arguments,
                                  std::optional<double> glide_seconds) {
  if (target.entry->save || !passes_over(target)) plan_write(target, arguments, glide_seconds);
}

void Planner::plan_write(const Target& target, Arguments arguments, std::optional<double> glide_seconds) {
  const Entry& entry = *target.entry;
  if (glide_seconds && !entry.can_glide) {
    throw Refusal(Fault::kType, "{} cannot glide; only numbers that vary by degrees can", target.address());
  }
  Step step{.node = target.node, .entry = &entry};
  if (entry.is_file()) {
    plan_file(step, arguments);
  } else if (entry.fields.empty()) {
    if (!is_pressed(arguments)) return;
    step.kind = Command::Kind::kAct;
  } else {
    step.kind = entry.kind == Entry::Kind::kAction ? Command::Kind::kAct : Command::Kind::kWrite;
    step.values = check_values(entry, arguments);
    step.glide_frames = std::llround(glide_seconds.value_or(0) * hub_.engine.sample_rate());
  }
  add(std::move(step));
}

void Planner::plan_handing(Step& step, const std::string& name) {
  const std::string branch = name.starts_with('/') ? name : "/" + name;
  for (const char* parameter : {"/image", "/terrain"}) {
    if (!step.heir) step.heir = hub_.directory.find(branch + parameter, when_);
  }
  if (!step.heir)
    throw Refusal(Fault::kValue, "there is no instrument '{}' that plays a picture", printable(name, 64));
  check_claim(*step.heir);
  if (!hub_.options.state_folder.empty())
    step.saved_to = place_to_write(handed_picture_name(step.heir->node->name));
}

void Planner::plan_file(Step& step, Arguments arguments) {
  if (arguments.size() != 1) {
    throw Refusal(Fault::kType, "it takes one file name, but got {} arguments; quote a name that has spaces",
                  arguments.size());
  }
  const Entry& entry = *step.entry;
  const AssetFormat& format = *entry.fields[0].format;
  const std::string name =
      entry.hands_over ? name_argument(arguments[0], "NAME") : file_argument(entry, arguments[0]);
  if (entry.save) {
    count_save();
    step.kind = Command::Kind::kCapture;
    if (entry.hands_over) return plan_handing(step, name);
    step.saved_to = place_to_write(with_extension(name, format.own_extension));
    return;
  }
  step.kind = Command::Kind::kAsset;
  step.source = std::make_unique<MediaSource>(hub_.media.find(format, name, trust()));
  if (step.source->builtin == nullptr || step.source->builtin->name != kLiveInputName ||
      hub_.engine.input().connected())
    return;
  step.effect = [&commons = hub_.commons, client = client_, address = step.node->address(entry)] {
    constexpr std::string_view kAdvice = "no input is open, so `input` is silent; see --input";
    commons.warn(fmt::format("{}: {}", address, kAdvice));
    client->tell_notice(address, kAdvice);
  };
}

std::filesystem::path Planner::find_file(const std::string& name) const {
  return weft::find_file(hub_.options.media_folders, name, trust());
}

std::filesystem::path Planner::place_to_write(const std::string& name) const {
  const ControlOptions& options = hub_.options;
  const bool beside_scene =
      client_->local() && options.state_folder.empty() && !options.media_folders.empty();
  return place_file(beside_scene ? options.media_folders[0] : options.state_folder, name, trust());
}

Refusal Planner::unknown(const std::string& address) const {
  if (!client_->hears_errors()) return {Fault::kUnknown, "unknown address"};
  return {Fault::kUnknown, "{} '{}'; the nearest is {}",
          osc::is_pattern(address) ? "nothing matches" : "there is no address", printable(address, 200),
          nearest_address(address)};
}

// The branch first, then the address within it: comparing with every address would be slow.
std::string Planner::nearest_address(const std::string& address) const {
  std::vector<std::string> branches = {"server"};
  for (const NodePtr& node : hub_.directory.nodes()) {
    if (node->alive_at(when_)) branches.push_back(node->name);
  }
  const std::vector<std::string_view> parts = split(address, "/");
  const NodePtr node = hub_.directory.find_node(nearest_word(parts.empty() ? "" : parts[0], branches), when_);
  std::vector<std::string> addresses;
  for (const ServerCommand& command : server_commands()) addresses.push_back(command.address);
  for (size_t i = 0; node && i < node->table.entries().size(); ++i) {
    const Entry& entry = node->table.entries()[i];
    if (entry.kind != Entry::Kind::kDerivedAsset) addresses.push_back(node->address(entry));
  }
  return nearest_word(address, addresses);
}

}  // namespace weft
