#include "cli/numbers.h"

NumberList NumbersJoin(const json_t *numbers, size_t most)
{
  NumberList list = {.text = ""};
  size_t used = 0;

  for (size_t i = 0; i < json_array_size(numbers) && i < most; i++) {
    const json_t *number = json_array_get(numbers, i);

    used += (size_t)snprintf(list.text + used, sizeof list.text - used, json_is_integer(number) ? "%s%.0f" : "%s%.3g",
                             i ? " " : "", json_number_value(number));
  }
  if (json_array_size(numbers) > most) (void)snprintf(list.text + used, sizeof list.text - used, " ...");
  return list;
}
