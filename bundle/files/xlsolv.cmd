@echo off
if exist "%~dp0python\python.exe" goto run
echo Unpack the whole zip first: right-click it, and choose Extract All.
exit /b 2
:run
"%~dp0python\python.exe" -m xlsolv %*
