#include "control/commands/commands.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>

#include "base/text.h"
#include "control/commands/reference.h"
#include "instruments/catalogue.h"

namespace weft {
namespace {

/// `address`, with the number or the short text that the client gave, to tell its replies apart.
osc::Bytes echo(std::string_view address, Arguments arguments) {
  osc::Writer reply(address);
  if (const auto* text = arguments.empty() ? nullptr : std::get_if<std::string>(arguments.data())) {
    reply.text(printable(*text, limits::kMaxClientNameBytes));
  } else if (!arguments.empty()) {
    reply.number(std::clamp(number_argument(arguments[0], "N"), -3e38, 3e38));
  }
  const osc::ByteView bytes = reply.bytes();
  return {bytes.begin(), bytes.end()};
}

void plan_subscribe(Planner& planner, Arguments arguments) {
  Hub& hub = planner.hub();
  const osc::Pattern pattern = planner.pattern(text_argument(arguments[0], "PATTERN"));
  const double hz = arguments.size() > 1 ? number_argument(arguments[1], "HZ") : Publisher::kDefaultRateHz;
  const std::vector<Target> targets = hub.directory.match(pattern, planner.when());
  if (targets.empty() && !awaits_instrument(pattern)) throw planner.unknown(pattern.text());
  if (targets.size() == 1 && targets[0].entry->kind == Entry::Kind::kAction) {
    throw Refusal(Fault::kType, "{} is an action, which has no value to follow", targets[0].address());
  }
  hub.publisher.check_room(*planner.client(), pattern);
  planner.add_refusable_effect("/server/subscribe", [&hub, client = planner.client(), pattern, hz] {
    if (client->gone) return;
    hub.publisher.subscribe(client, pattern, std::clamp(hz, limits::kMinStreamRate, limits::kMaxStreamRate));
  });
}

void plan_unsubscribe(Planner& planner, Arguments arguments) {
  planner.add_effect([&hub = planner.hub(), client = planner.client(),
                      pattern = planner.pattern(text_argument(arguments[0], "PATTERN"))] {
    hub.publisher.unsubscribe(client, pattern);
  });
}

void plan_ping(Planner& planner, Arguments arguments) {
  planner.add_effect([client = planner.client(), reply = echo("/pong", arguments)] { client->send(reply); });
}

void plan_sync(Planner& planner, Arguments arguments) {
  const auto check_room = [client = planner.client()] {
    if (client->waiting_syncs() >= limits::kMaxWaitingSyncs)
      throw Refusal(Fault::kLimit, "{} of your syncs are waiting already", limits::kMaxWaitingSyncs);
  };
  check_room();
  planner.add_refusable_effect("/server/sync",
                               [client = planner.client(), check_room, reply = echo("/synced", arguments)] {
                                 check_room();
                                 client->sync(reply);
                               });
}

void plan_status(Planner& planner, Arguments /*arguments*/) {
  planner.add_effect([&hub = planner.hub(), client = planner.client()] { send_status(hub, *client); });
}

void plan_list(Planner& planner, Arguments arguments) {
  // A branch's address stands for all that is below it.
  const std::string given = arguments.empty() ? "/" : text_argument(arguments[0], "PATTERN");
  std::vector<osc::Bytes> lines = describe_addresses(planner.hub(), planner.pattern(given), planner.when());
  if (lines.empty())
    lines = describe_addresses(planner.hub(), planner.pattern(given + "//*"), planner.when());
  if (lines.empty()) throw planner.unknown(given);
  planner.add_effect([client = planner.client(), lines = std::move(lines)] {
    for (const osc::Bytes& line : lines) client->send(line);
    client->send(osc::Writer("/done").text("/server/list"));
  });
}

void plan_new(Planner& planner, Arguments arguments) {
  const InstrumentType& type = instrument_type(text_argument(arguments[0], "TYPE"));
  NodePtr node = planner.hub().directory.create(type, text_argument(arguments[1], "NAME"), planner.when());
  node->born = planner.lasting_from();
  planner.add({.kind = Command::Kind::kStart, .node = std::move(node)});
}

void plan_free(Planner& planner, Arguments arguments) {
  const std::string& given = text_argument(arguments[0], "NAME");
  const osc::Pattern pattern = planner.pattern(given.starts_with('/') ? given : "/" + given);
  std::vector<std::string> others;
  bool found = false;
  for (const NodePtr& node : planner.hub().directory.nodes()) {
    if (node->type == nullptr || !node->alive_at(planner.when())) continue;
    if (!pattern.matches("/" + node->name)) {
      others.push_back(node->name);
      continue;
    }
    found = true;
    if (const Claim* claim = planner.hub().claims.against(*node, planner.actors()))
      throw claimed("/" + node->name, *claim);
    planner.add({.kind = Command::Kind::kStop,
                 .node = node,
                 .died_before = std::exchange(node->dies, planner.lasting_from())});
  }
  if (found) return;
  throw Refusal(Fault::kUnknown, "there is no instrument '{}'{}", printable(given, 64),
                others.empty() ? "" : fmt::format("; the nearest is '{}'", nearest_word(given, others)));
}

void plan_glide(Planner& planner, Arguments arguments) {
  const double seconds = std::clamp(number_argument(arguments[1], "SECONDS"), 0.0, limits::kMaxGlideSeconds);
  planner.plan_writes(planner.resolve(text_argument(arguments[0], "ADDRESS")), arguments.subspan(2), seconds);
}

// Instruments make their own voices, so they must stop playing too, or the sound would be back at once.
void plan_panic(Planner& planner, Arguments /*arguments*/) {
  Hub& hub = planner.hub();
  planner.add({.kind = Command::Kind::kCancelTimed, .effect = [&hub] { hub.pipeline.clear_schedule(); }});
  const NodePtr& master = hub.directory.nodes()[0];
  planner.add({.kind = Command::Kind::kAct,
               .node = master,
               .entry = &master->table[master_table().test_channel.index],
               .values = {0},
               .forced = true});
  for (const NodePtr& node : hub.directory.nodes()) {
    if (node->type == nullptr || !node->alive_at(planner.when())) continue;
    const Entry& play = node->table[node->type->table.play.index];
    planner.add({.kind = Command::Kind::kWrite,
                 .node = node,
                 .entry = &play,
                 .values = {0},
                 .unasked = true,
                 .forced = true});
  }
}

void plan_record(Planner& planner, Arguments arguments) {
  Hub& hub = planner.hub();
  if (arguments.empty()) {
    return planner.add_effect([&hub, client = planner.client()] {
      client->send(osc::Writer("/out/record").text(hub.host.recording().filename().string()));
    });
  }
  if (const Claim* claim = hub.claims.against("/out/record", planner.actors()))
    throw claimed("/out/record", *claim);
  const bool stops = arguments[0] == osc::Argument(0.0) || text_argument(arguments[0], "FILE").empty();

  const auto file =
      stops ? std::filesystem::path() : planner.place_to_write(std::get<std::string>(arguments[0]));
  planner.add_effect([&hub, client = planner.client(), file] {
    PendingDone promise(client, "/out/record", nullptr);
    try {
      if (std::error_code error; std::filesystem::exists(file, error))
        throw Refusal(Fault::kFile, "'{}' exists already", file.filename().string());
      hub.host.record(file);
    } catch (const Refusal& refusal) {
      promise.refuse(refusal);
    }
  });
}

std::vector<ServerCommand> general_commands() {
  // clang-format off
  return {
      {"/server/subscribe", "PATTERN [HZ]", "Sends streams at that rate (30), and parameters now and on each change.", plan_subscribe},
      {"/server/unsubscribe", "PATTERN", "Stops all that the pattern matches.", plan_unsubscribe},
      {"/server/ping", "[N]", "Replies `/pong [N]`.", plan_ping},
      {"/server/sync", "[N]", "Replies `/synced [N]` once all that the client sent for immediate effect, loads included, is in force.", plan_sync},
      {"/server/status", "", "Replies `/server/status` with pairs of name and value.", plan_status},
      {"/server/list", "[PATTERN]", "Replies `/server/list ADDRESS KIND TYPES USAGE RANGE UNIT TEXT` for each address, then `/done`.", plan_list},
      {"/server/new", "TYPE NAME", "Makes an instrument at `/NAME`, which plays at once.", plan_new},
      {"/server/free", "NAME", "Fades an instrument out and removes it. NAME may be a pattern.", plan_free},
      {"/server/glide", "ADDRESS SECONDS VALUE...", "Moves a parameter in a straight line. ADDRESS may be a pattern.", plan_glide},
      {"/server/panic", "", "Clears the schedule, and fades everything out by setting each `play` to 0, claimed or not. `/*/play 1` resumes.", plan_panic},
      {"/out/record", "[FILE]", "Records the output to a new file under `--state-dir`. 0 or an empty name stops, and no argument asks.", plan_record},
  };
  // clang-format on
}

}  // namespace

bool awaits_instrument(const osc::Pattern& pattern) {
  const std::string& text = pattern.text();
  const size_t stem = text.starts_with("//") ? 0 : std::min(text.find('/', 1), text.size());
  if (stem > 0 && !osc::is_pattern(text.substr(0, stem))) return false;
  const osc::Pattern below = make_pattern("/*" + text.substr(stem));
  return std::any_of(catalogue().begin(), catalogue().end(), [&](const InstrumentType& type) {
    const std::vector<Entry>& entries = type.table.entries();
    return std::any_of(entries.begin(), entries.end(),
                       [&](const Entry& entry) { return below.matches("/any/" + entry.name); });
  });
}

const std::vector<ServerCommand>& server_commands() {
  static const std::vector<ServerCommand> commands = [] {
    std::vector<ServerCommand> all;
    for (const auto group : {performer_commands, general_commands, mapping_commands, preset_commands}) {
      std::ranges::move(group(), std::back_inserter(all));
    }
    return all;
  }();
  return commands;
}

const ServerCommand* find_server_command(std::string_view address) {
  for (const ServerCommand& command : server_commands()) {
    if (command.address == address) return &command;
  }
  return nullptr;
}

void plan_server_command(Planner& planner, const ServerCommand& command, Arguments arguments) {
  const std::string_view usage = command.usage;
  if (usage.empty()) {
    if (is_pressed(arguments)) command.plan(planner, {});
    return;
  }
  if (usage.starts_with('[') && arguments.size() == 1 && arguments[0] == osc::Argument(osc::Opaque{'N'}))
    arguments = {};
  const size_t fewest = split(usage.substr(0, usage.find('['))).size();
  if (arguments.size() < fewest ||
      (arguments.size() > split(usage).size() && usage.find("...") == std::string_view::npos)) {
    throw Refusal(Fault::kType, "it takes {}, but got {} argument{}", usage, arguments.size(),
                  arguments.size() == 1 ? "" : "s");
  }
  command.plan(planner, arguments);
}

}  // namespace weft
