obdmon_add_folders()
