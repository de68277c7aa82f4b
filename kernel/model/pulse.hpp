// How long work stays open to interruption.
#pragma once

namespace lagwise {

// Called after every few million operations on a thread. It may throw, which abandons the work.
inline void (*heartbeat)() = nullptr;

// The count outlasts a call into the kernel, so that many short calls are interrupted like one long one.
inline void spend(double operations) {
  static thread_local double spent = 0;
  if ((spent += operations) < 1e7 || !heartbeat) return;
  spent = 0;
  heartbeat();
}

}  // namespace lagwise
