"""Flow routing on elevation models, for the readers, the commands and the models alike."""
