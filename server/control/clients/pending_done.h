#pragma once

#include <utility>

#include "control/clients/client.h"

namespace weft {

/// The `/done ADDRESS` that a client is owed for slow work. Each part of the work shares this object, and
/// the reply is sent when the last of them lets go, unless the work has failed.
class PendingDone {
 public:
  PendingDone(ClientPtr client, std::string address, SyncToken sync_token)
      : client_(std::move(client)), address_(std::move(address)), sync_token_(std::move(sync_token)) {}
  PendingDone(const PendingDone&) = delete;
  PendingDone& operator=(const PendingDone&) = delete;
  ~PendingDone() {
    if (!failed_) client_->send_done(address_);
  }

  /// `fraction` runs from 0 to 1.
  void report_progress(float fraction) {
    client_->send(osc::Writer(replies::kProgress).text(address_).real(fraction));
  }

  /// Sends `/error` in place of `/done`, once.
  void fail(const Refusal& refusal) {
    if (!std::exchange(failed_, true)) client_->refuse(address_, refusal);
  }

 private:
  ClientPtr client_;
  std::string address_;
  SyncToken sync_token_;
  bool failed_ = false;
};

using PendingDonePtr = std::shared_ptr<PendingDone>;

}  // namespace weft
