# The R side of harness.py. Arguments: script, function, small table, table, seconds enough.
arguments <- commandArgs(trailingOnly = TRUE)
suppressPackageStartupMessages(source(arguments[1]))
run <- get(arguments[2])
invisible(run(read.csv(arguments[3])))
table <- read.csv(arguments[4])

seconds <- cpu_seconds <- c()
while (length(seconds) < 3 && sum(seconds) <= as.numeric(arguments[5])) {
  taken <- system.time(answer <- run(table))
  seconds <- c(seconds, taken[["elapsed"]])
  cpu_seconds <- c(cpu_seconds, sum(taken[c(1, 2, 4, 5)], na.rm = TRUE))
}

peak_mib <- NaN
if (file.exists("/proc/self/status")) {
  line <- grep("VmHWM", readLines("/proc/self/status"), value = TRUE)
  peak_mib <- as.numeric(gsub("[^0-9]", "", line)) / 1024
}
cat(sprintf('\n{"answer": [%s], "seconds": %g, "cpu_seconds": %g, "peak_mib": %g}\n',
            paste(sprintf("%.17g", as.numeric(answer)), collapse = ", "),
            min(seconds), cpu_seconds[which.min(seconds)], peak_mib))
