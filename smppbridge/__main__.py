from smppbridge.cli import main

main(prog_name="smppbridge")
