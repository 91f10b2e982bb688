"""`finsweep optimize --cfd`: predict, solve the most promising designs, refit, and recommend a solved one."""
