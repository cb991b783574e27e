#pragma once

#include <functional>

#include "control/common/worker.h"
#include "control/schedule/transaction.h"

namespace weft {

/// Loads the files that transactions name, and exports the frames that they capture. One worker does both,
/// in order, so a load sees what was saved before it. Callbacks run on the control thread.
class FileJobs {
 public:
  using Continuation = std::function<void(TransactionPtr)>;

  FileJobs(MediaLibrary& media, Worker& worker) : media_(media), worker_(worker) {}

  static bool needs_load(const Transaction& transaction);

  /// Loads the transaction's files, and passes it to `loaded`: at once if there is nothing to wait for. If a
  /// file cannot be loaded, tells the client and passes the transaction to `failed`.
  void load(TransactionPtr transaction, const Continuation& loaded, const Continuation& failed);

  /// Makes the file of an ExportFrame step that the engine has applied. If the step has a destination, `post`
  /// then gets a transaction that loads the file into it, as if the same client had sent that.
  void export_frame(const Transaction& transaction, Step& step, const Continuation& post);

  void poll() { worker_.poll(); }
  [[nodiscard]] bool busy() const { return worker_.pending() > 0; }

 private:
  [[nodiscard]] bool must_queue(const Transaction& transaction) const;

  MediaLibrary& media_;
  Worker& worker_;
};

}  // namespace weft
