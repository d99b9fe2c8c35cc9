# Called by lasso_speed.py with a file of doubles (y, then each column), n and the family.
# Prints the CPU seconds of cv.glmnet and the penalty it chose.
suppressMessages(library(glmnet))
args <- commandArgs(trailingOnly = TRUE)
n <- as.integer(args[2])
data <- matrix(readBin(args[1], "double", file.size(args[1]) / 8), nrow = n)
y <- data[, 1]
z <- data[, -1]
folds <- (seq_len(n) - 1) %% 10 + 1

# A small fit first, so that loading R's code is not timed.
invisible(cv.glmnet(z[, 1:5], y, family = args[3], foldid = folds))
time <- system.time(fit <- cv.glmnet(z, y, family = args[3], foldid = folds))
cat(time[["user.self"]] + time[["sys.self"]], format(fit$lambda.min, digits = 12))
