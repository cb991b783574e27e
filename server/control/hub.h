#pragma once

#include <filesystem>
#include <vector>

#include "control/admission/access_control.h"
#include "control/admission/client_registry.h"
#include "control/common/audio_host.h"
#include "control/fault_recovery.h"
#include "control/mapping/mappings.h"
#include "control/oscquery/http_resources.h"
#include "control/presets/preset.h"
#include "control/schedule/scheduler.h"

namespace weft {

struct ControlOptions {
  uint64_t seed = 0;
  int threads = 1;  ///< for deriving products
  double lease_seconds = 60;
  std::vector<std::filesystem::path> media_folders;
  std::filesystem::path state_folder;  ///< the only place where the network may have files written
  Access access;
};

/// The parts of the control layer, wired together.
struct Hub {
  Hub(Engine& own_engine, AudioHost& own_host, ControlOptions own_options, Now now)
      : engine(own_engine), host(own_host), options(std::move(own_options)), commons{now} {
    ledger.on_node = [this](const Node& node, bool added) {
      clients.for_each([&](Client& client) { client.peer().notify_path_change("/" + node.name, added); });
    };
  }

  Engine& engine;
  AudioHost& host;
  ControlOptions options;
  Commons commons;
  bool restoring =
      false;  ///< a saved state, whose mappings and listeners may wait for instruments that are gone
  double started_seconds = commons.now.seconds;
  MediaLibrary media{options.media_folders, engine.sample_rate()};
  AddressTree directory{engine, media, options.seed};
  Publisher publisher{engine, directory, commons};
  AccessControl gate{options.access};
  Claims claims;
  PresetStore presets;
  Clients clients{publisher, claims, commons, options.lease_seconds};
  DerivedAssets products{engine.sample_rate(), options.threads, commons,
                         [this](TransactionPtr swap) { pipeline.submit(std::move(swap)); }};
  StateMirror ledger{directory, publisher, products, commons};
  Scheduler pipeline{engine, media, directory, ledger, claims, commons};
  Mappings mappings{*this};
  FaultRecovery renewal{*this};
  HttpResources site{*this};
};

}  // namespace weft
