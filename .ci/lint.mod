module chilasso/lint

go 1.26.0
