#include "core/base.h"

#include <stdarg.h>

const char *BsbmMessage(const char format[], ...)
{
  static char message[BSBM_MESSAGE_BYTES];
  va_list arguments;

  va_start(arguments, format);
  (void)vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  return message;
}
