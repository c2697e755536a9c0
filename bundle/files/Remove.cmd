@echo off
setlocal
"%~dp0python\python.exe" -m xlsolv uninstall
set status=%errorlevel%
if not exist "%~dp0python\python.exe" echo Unpack the whole zip first: right-click it, and choose Extract All.
if %status%==0 echo Done. You can now delete this folder.
pause
exit /b %status%
