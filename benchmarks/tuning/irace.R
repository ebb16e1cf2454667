# irace with its default settings. Its target asks the calling process for each cost, so nothing is started for a run.
# Arguments: the folder with its files, the number of instances, the budget, the seed, and the bound or 0.
suppressPackageStartupMessages(library(irace))
arguments <- commandArgs(trailingOnly = TRUE)
numbers <- as.numeric(arguments[-1])
answers <- file("stdin", "r")

send <- function(words, configuration) {
  values <- configuration[!startsWith(names(configuration), ".")]
  values <- values[!vapply(values, is.na, TRUE)]
  cat(words, paste0(names(values), "=", vapply(values, as.character, "")), "\n")
  flush(stdout())
}

ask <- function(experiment, scenario) {
  bound <- if (scenario$capping) experiment$bound else 0
  send(c("@run", experiment$instance, experiment$seed, bound), as.list(experiment$configuration))
  cost <- as.numeric(readLines(answers, 1))
  if (scenario$capping) list(cost = cost, time = cost) else list(cost = cost)
}

start <- file.path(arguments[1], "start.txt")
elites <- irace(c(
  list(
    targetRunner = ask, instances = seq_len(numbers[1]) - 1, logFile = "", quiet = TRUE, seed = numbers[3],
    parameters = readParameters(file.path(arguments[1], "parameters.txt"), digits = 5)
  ),
  if (file.exists(start)) list(configurationsFile = start),
  if (numbers[4] > 0) list(maxTime = numbers[2], boundMax = numbers[4], capping = TRUE) else list(maxExperiments = numbers[2])
))
send(c("@best", 0, 0, 0), as.list(elites[1, ]))
