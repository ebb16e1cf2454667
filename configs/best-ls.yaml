format: atmo-config/1
# Local search in one iteration of ten.
base: best
set: {n_ls: 1, n_no_ls: 9, pc_sol_ls: 25}
