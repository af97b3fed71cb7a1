#include "archiver/pack/stages/leader_repair.h"

namespace harc {
namespace {

bool has_failed_to_lead(const Task& task, const format::Entry& last_row) {
  return task.row.leads_group && !(last_row.leads_group && last_row.is_present());
}

}  // namespace

bool LeaderRepair::is_needed_for(const Batch& batch) const {
  for (size_t i = 0; i < batch.tasks.size(); ++i) {
    const Task& task = batch.tasks[i];
    if (has_failed_to_lead(task, batch.page.rows[i]) || successors_.contains(task.row.leader))
      return true;
  }
  return false;
}

void LeaderRepair::note(const Task& task, const format::Entry& last_row) {
  if (has_failed_to_lead(task, last_row)) successors_.try_emplace(task.row.path);
}

void LeaderRepair::reassign(Task& task) {
  for (auto failed = successors_.find(task.row.leader); failed != successors_.end();
       failed = successors_.find(task.row.leader)) {
    task.row.leader = failed->second;
    if (!task.row.leader.empty()) continue;
    failed->second = task.row.path;
    task.row.leads_group = true;
  }
}

}  // namespace harc
