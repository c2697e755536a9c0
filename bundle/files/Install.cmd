@echo off
setlocal
echo Installing xlsolv for you alone. The first start can take a minute or two.
"%~dp0python\python.exe" -m xlsolv install
if errorlevel 1 goto finish
"%~dp0python\python.exe" -m xlsolv doctor
:finish
set status=%errorlevel%
if not exist "%~dp0python\python.exe" echo Unpack the whole zip first: right-click it, and choose Extract All.
if %status%==0 echo Done. Leave this folder where it is, or run Install again after moving it.
pause
exit /b %status%
