#pragma once

#include <filesystem>
#include <vector>

#include "control/clients.h"
#include "control/gate.h"
#include "control/mapping/mappings.h"
#include "control/pipeline.h"
#include "control/presets.h"
#include "control/renewal.h"
#include "control/web/site.h"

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
  Hub(Engine& own_engine, Host& own_host, ControlOptions own_options, Now now)
      : engine(own_engine), host(own_host), options(std::move(own_options)), commons{now} {
    ledger.on_node = [this](const Node& node, bool added) {
      clients.for_each([&](Client& client) { client.peer().tell_path("/" + node.name, added); });
    };
  }

  Engine& engine;
  Host& host;
  ControlOptions options;
  Commons commons;
  bool restoring =
      false;  ///< a saved state, whose mappings and listeners may wait for instruments that are gone
  double started_seconds = commons.now.seconds;
  MediaLibrary media{options.media_folders, engine.sample_rate()};
  Directory directory{engine, media, options.seed};
  Publisher publisher{engine, directory, commons};
  Gate gate{options.access};
  Claims claims;
  PresetShelf presets;
  Clients clients{publisher, claims, commons, options.lease_seconds};
  Products products{engine.sample_rate(), options.threads, commons,
                    [this](TransactionPtr swap) { pipeline.submit(std::move(swap)); }};
  Ledger ledger{directory, publisher, products, commons};
  Pipeline pipeline{engine, media, directory, ledger, claims, commons};
  Mappings mappings{*this};
  Renewal renewal{*this};
  Site site{*this};
};

}  // namespace weft
