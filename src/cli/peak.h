/* How much memory this process has used. */
#ifndef BSBM_CLI_PEAK_H
#define BSBM_CLI_PEAK_H

/* Its resident peak so far. */
double PeakBytes(void);

#endif
