#include "core/cgroup.h"

#include <stdlib.h>
#include <sys/stat.h>

enum { NUMBER_BYTES = 32 };

/* A file that is absent, or that says "max", sets no limit. */
static void Tighten(const char path[], BsbmCgroupLimit *limit)
{
  FILE *file = fopen(path, "re");
  char text[NUMBER_BYTES];
  struct stat status;

  if (!file) return;
  const double bytes = fgets(text, sizeof text, file) ? strtod(text, NULL) : 0;
  if (bytes > 0 && bytes <= limit->bytes && fstat(fileno(file), &status) == 0)
    *limit = (BsbmCgroupLimit){.bytes = bytes, .identity = status.st_ino};
  (void)fclose(file);
}

/* The limits of all ancestors hold too: SLURM sets the job's, above each task's group. A container may see its own
   group as the root, under which the path that it is told does not exist. */
static void ClimbGroups(const char mount[], const char hierarchy[], char group[], const char name[],
                        BsbmCgroupLimit *limit)
{
  for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
    char path[PETSC_MAX_PATH_LEN];

    *end = '\0';
    if (snprintf(path, sizeof path, "%s%s%s/%s", mount, hierarchy, group, name) < (int)sizeof path)
      Tighten(path, limit);
  }
}

static bool HasMemoryController(char controllers[])
{
  for (const char *name; (name = strsep(&controllers, ","));)
    if (strcmp(name, "memory") == 0) return true;
  return false;
}

/* A line of /proc/self/cgroup is number:controllers:group, and version 2's has no controllers: see cgroups(7). */
BsbmCgroupLimit BsbmCgroupMemoryLimit(void)
{
  const char *given = getenv("BLINDSBM_CGROUP");
  const char *mount = given ? given : "/sys/fs/cgroup";
  BsbmCgroupLimit limit = {.bytes = INFINITY};
  FILE *memberships = fopen("/proc/self/cgroup", "re");
  char line[PETSC_MAX_PATH_LEN], root[] = "";

  while (memberships && fgets(line, sizeof line, memberships)) {
    char *group = line;

    line[strcspn(line, "\n")] = '\0';
    (void)strsep(&group, ":");
    char *controllers = strsep(&group, ":");
    if (!group) continue;
    if (!*controllers) ClimbGroups(mount, "", group, "memory.max", &limit);
    else if (HasMemoryController(controllers)) ClimbGroups(mount, "/memory", group, "memory.limit_in_bytes", &limit);
  }
  if (memberships) (void)fclose(memberships);
  ClimbGroups(mount, "", root, "memory.max", &limit);
  ClimbGroups(mount, "/memory", root, "memory.limit_in_bytes", &limit);
  return limit;
}
