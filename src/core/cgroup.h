/* The memory limit of Linux's control groups, by which batch systems and containers confine a job. */
#ifndef BSBM_CORE_CGROUP_H
#define BSBM_CORE_CGROUP_H

#include "core/base.h"

typedef struct {
  double bytes;      /* INFINITY if there is no limit */
  uint64_t identity; /* equal for the processes of a machine that share the limit */
} BsbmCgroupLimit;

/* The tightest limit on this process, of version 1 or 2. The environment's BLINDSBM_CGROUP names the folder where the
   groups are mounted, if that is not /sys/fs/cgroup. Not collective. */
BsbmCgroupLimit BsbmCgroupMemoryLimit(void);

#endif
